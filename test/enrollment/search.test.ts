import { beforeAll, expect, test } from 'vitest';
import { labForFile } from '../support/enrollment.js';
import { issue } from '../support/requests.js';

const lab = labForFile();
const NAMES = [
  ...Array.from({ length: 30 }, (_, index) => `gw${index}.example.net`),
  'gw7.example.org',
  'gw7.other.net',
  'gw7.sub.example.net',
  'net.example.gw7',
  '100%_sure.example.net',
  '100x-sure.example.net',
  'zürich.example.net',
];

beforeAll(async () => {
  for (const name of NAMES) await issue(lab.api, `CN=${name}`);
});

test.each([
  'gw7.example.net',
  'GW7.Example.Net',
  'gw7.example',
  'w17.example.n',
  '7.example.net',
  'example.net',
  'example.gw7',
  'gw7.net',
  'gw7%example',
  '100%_sure.example.net',
  'ZÜRICH.example.net',
])('among names that share a domain, "%s" finds exactly those that hold it', async (name) => {
  const { certificates } = await lab.api.searchCertificates({ name });
  const holders = NAMES.filter((each) => each.includes(name.toLowerCase())).reverse();
  expect(certificates.map(({ subject }) => subject)).toEqual(holders.map((each) => `CN=${each}`));
});

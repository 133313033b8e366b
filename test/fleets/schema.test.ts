import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../lib/runtime/package-files.js';
import { schemaFiles } from '../../scripts/schemas.js';
import { readLabFile } from '../../services/ca/admin/lab-files/read.js';

const textOf = (...path: string[]) => readFileSync(packagePath(...path), 'utf8');
const validate = new Ajv().compile(JSON.parse(textOf('schemas', 'lab.schema.json')));

test.each(schemaFiles())('schemas/%s is as "npm run schemas" writes it', (name, text) => {
  expect(textOf('schemas', name)).toBe(text);
});

const examples = readdirSync(packagePath('examples'))
  .filter((name) => name.endsWith('.yaml'))
  .map((name) => textOf('examples', name))
  .filter((text) => /^authorities:/m.test(text));

test('the examples are valid', () => {
  expect(examples.length).toBeGreaterThan(1);
  for (const text of examples) expect(validate(parse(text)) || validate.errors).toBe(true);
});

test.each([
  'devices:',
  'devices: { gw1: , gw2: { dns: gw2.test, disabled: Yes } }',
  'devices: [{ name: 7, secret: 0012, triggerPercent: "20", labels: { os: 24.4, ha: true } }]',
  'x-usual: &usual { lifetime: 1h30m }\ncredentials: [{ name: c, <<: *usual }]',
  'authorities: [{ name: A, policies: 1.20, ocsp: { signer: delegated } }]',
  'profiles: [{ name: p, keyUsages: digitalSignature }]',
])('the reader and the schema both accept %j', (text) => {
  expect(() => readLabFile(text)).not.toThrow();
  expect(validate(parse(text)) || validate.errors).toBe(true);
});

test.each([
  'device: []',
  'devices: [{ subject: CN=a }]',
  'devices: [{ name: a b }]',
  'devices: { a: { trigger: 20 } }',
  'devices: { a: { triggerPercent: 100 } }',
  'devices: { a: { lifetime: 30 } }',
  'devices: { a: { labels: [b] } }',
  'authorities: { A: { ocsp: { signer: me } } }',
])('both refuse %j', (text) => {
  expect(() => readLabFile(text)).toThrow('mistake');
  expect(validate(parse(text))).toBe(false);
});

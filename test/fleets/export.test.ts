import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { packagePath } from '../../lib/runtime/package-files.js';
import { newOutsideCa } from '../pkix/openssl.js';
import { cliFor } from '../support/cli.js';
import { labForFile } from '../support/enrollment.js';
import { startLab } from '../support/lab.js';
import { enrollOddDevices, ODD_LABELS, stateOf } from './support.js';

const lab = labForFile();
const cli = cliFor(lab);

const LAB = `
authorities:
  Root: { key: ec-p384, pathLength: 2, policies: 1.20.3, lifetime: 8y }
  Branch:
    parent: Root
    key: ec-p256
    nameConstraints: { permitted: [dns:example.net, ip:10.0.0.0/8] }
    ocsp: { signer: delegated }
    default: true
  Awaiting: { key: ec-p256, outsideParent: true }
profiles:
  brief: { from: ipsec-gateway, lifetime: 1h, description: "a: b #c" }
  ipsec-gateway: { revokeReplaced: true }
credentials:
  limited: { authority: Branch, expiresIn: 30d, maxUses: 3, approval: manual, secret: "0012" }
  over: { expiresIn: 0s }
devices:
  gw1.example.net: { profile: brief, triggerPercent: 20, address: "[2001:db8::1]:500" }
  off.example.net: { disabled: true, secret: hush }
`;

beforeAll(async () => {
  await lab.api.applyLabFile({ content: LAB });
  await lab.api.updateDevice({ name: 'gw1.example.net', labels: ODD_LABELS });
  await cli.ok('profile update ipsec-gateway --clear description');
  await cli.ok('ca rollover Branch --switch-in 0s');
  await cli.ok('ca rollover Root --switch-in 1d');
  await cli.ok('device add later.example.net');
  await enrollOddDevices(lab, lab.password);
  const imported = await newOutsideCa('/O=Zürich AG/CN=Old Root');
  await lab.api.importAuthority({ name: 'old', pem: imported.pem + imported.key });
  const outside = await newOutsideCa('/CN=Outside');
  await lab.api.importStatus({ authority: 'outside', pem: outside.pem + outside.key, index: '' });
});

async function expectNoChange(input: string) {
  const before = await stateOf(lab);
  expect(await cli.ok('lab apply -', { input })).not.toMatch(/created|updated/);
  expect(await stateOf(lab)).toEqual(before);
}

test('it applies with no change, holds no secret, and says what it leaves out', async () => {
  const content = await cli.ok('lab export');
  await expectNoChange(content);
  expect(content).not.toMatch(new RegExp(`secret:|hush|${lab.password}`));
  expect(content).toContain('# outside: It is an outside CA');
  expect(content).toContain('It comes of a rollover of "Branch"');
  expect(content).toContain('# nameless.example.net: Its "subject" cannot be written');
  expect(content).toContain('# ipsec-gateway: Its "description" was cleared');

  const parsed = parse(content, { version: '1.1' });
  expect(parsed.devices.find(({ name }) => name === 'gw1.example.net').labels).toEqual(ODD_LABELS);
  const schema = JSON.parse(readFileSync(packagePath('schemas', 'lab.schema.json'), 'utf8'));
  expect(new Ajv().validate(schema, parsed)).toBe(true);
});

test('with its secrets it is private, and makes an equal lab from empty', async () => {
  const fileName = join(lab.dir, 'lab.yaml');
  await cli.ok(`lab export --secrets --out ${fileName}`);
  expect(statSync(fileName).mode & 0o777).toBe(0o600);
  const content = readFileSync(fileName, 'utf8');
  await expectNoChange(content);

  const twin = await startLab({ labFile: { fileName, content } });
  onTestFinished(() => twin.stop());
  const [original, copy] = [content, (await twin.api.exportLabFile({ secrets: true })).content].map(
    (text) => parse(text),
  );
  // A new lab gives each device a secret, and each authority and credential a new start.
  const without = (field: string, entries: object[]) =>
    entries.map((entry) => ({ ...entry, [field]: undefined }));
  expect(without('lifetime', copy.authorities)).toEqual(without('lifetime', original.authorities));
  expect(without('expiresIn', copy.credentials)).toEqual(
    without('expiresIn', original.credentials),
  );
  expect(copy.profiles).toMatchObject(original.profiles);
  expect(copy.devices).toMatchObject(original.devices);
  expect((await twin.api.getCredential({ name: 'over' })).state).toBe('expired');
});

test('so does a lab of more than 2,000 devices', async () => {
  const rows = Array.from({ length: 2001 }, (_, index) => `spoke${index}.example.net,srx345`);
  await lab.api.importDevices({ content: Buffer.from(['name,model', ...rows].join('\n')) });
  const { items } = await lab.api.applyLabFile({ content: await cli.ok('lab export') });
  expect(items.length).toBeGreaterThan(2001);
  expect(items.filter(({ outcome }) => outcome !== 'unchanged')).toEqual([]);
});

// What a device stores for its Junos lines: its choices, its implied names and a bare SN.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { grpcClient } from '../../lib/client/grpc.js';
import { cliFor, type Cli } from '../support/cli.js';
import { CmpTransaction } from '../support/cmp.js';
import { startLab, type Lab } from '../support/lab.js';
import { save } from '../support/scratch.js';
import { scepDevice } from '../support/scep.js';

let lab: Lab;
let cli: Cli;
beforeAll(async () => {
  lab = await startLab();
  cli = cliFor(lab);
});
afterAll(() => lab.stop());

const deviceNamed = (name: string) => lab.api.getDevice({ name });
const EC = { protocol: 'cmpv2', key: 'ec-p256', newKey: true, revocation: 'ocsp' };

describe('choices', () => {
  test('are stored, and a flag overrides one without changing it', async () => {
    const added = await cli.json(
      'device add ec1 --protocol cmpv2 --key ec-p256 --new-key --revocation ocsp',
    );
    expect(added.junos).toMatchObject({ ...EC, text: await cli.ok('junos ec1') });
    expect(added.junos.text).toMatch(
      /use-ocsp[^]*type ecdsa size 256[^]*enroll cmpv2[^]*re-generate-keypair/,
    );

    const other = await cli.ok('junos ec1 --protocol scep --no-new-key');
    expect(other).toMatch(/use-ocsp[^]*type rsa size 2048[^]*enroll scep/);
    expect(other).not.toContain('re-generate-keypair');
    expect((await deviceNamed('ec1')).junos).toEqual(EC);
    expect(await cli.ok('device show ec1')).toContain('--key ec-p256');
  });

  test('change one at a time, and a new place in a topology ends the old', async () => {
    await cli.ok('device add mover --revocation ocsp --peer a --peer-address 192.0.2.1 --no-nonce');
    await cli.ok('device update mover --hub b --clear nonce');
    expect((await deviceNamed('mover')).junos).toEqual({ revocation: 'ocsp', hub: 'b' });
    await cli.ok('device update mover --clear junos');
    expect((await deviceNamed('mover')).junos).toBeUndefined();
  });

  test('come from a lab file, and go into its export', async () => {
    const file = save(
      'devices:\n  filed:\n    junos: { key: ec-p384, release: 22.4, trust: lab, nonce: no }\n',
    );
    await cli.ok(`lab apply ${file}`);
    const junos = { key: 'ec-p384', release: '22.4', trust: ['lab'], nonce: false };
    expect((await deviceNamed('filed')).junos).toEqual(junos);

    const exported = save(await cli.ok('lab export'));
    await cli.ok('device update filed --clear junos');
    expect(await cli.ok(`lab apply ${exported}`)).toContain('junos.key');
    expect((await deviceNamed('filed')).junos).toEqual(junos);
  });

  test('come from CSV, and go back into it', async () => {
    const csv =
      'name,Protocol,Key Type,New Key,Revocation,Junos Retry,junos.policyOids,label:key\n' +
      'row,CMP,EC P256,yes,OCSP,0.0,2.999.1 2.999.2,x\n';
    await cli.ok(`device import ${save(csv)}`);
    const junos = { ...EC, retry: 0, policyOids: ['2.999.1', '2.999.2'] };
    expect(await deviceNamed('row')).toMatchObject({ junos, labels: { key: 'x' } });

    const listed = save(await cli.ok('device list --name row --csv'));
    await cli.ok('device delete row');
    await cli.ok(`device import ${listed}`);
    expect(await deviceNamed('row')).toMatchObject({ junos, labels: { key: 'x' } });
  });

  test("an inventory's own protocol is a label, and a typo among choices is refused", async () => {
    await cli.ok(`device import ${save('name,protocol,key,hub\nssh1,ssh,hunter2,bonn\n')}`);
    const { labels, junos } = await deviceNamed('ssh1');
    expect([labels, junos]).toEqual([{ protocol: 'ssh', hub: 'bonn' }, undefined]);
    const { stderr } = await cli.run(`device import ${save('name,protocol\na,scep\nb,scpe\n')}`);
    expect(stderr).toMatch(/3.*junos\.protocol/);
  });
});

test('names are implied only where the subject is left out, also over gRPC', async () => {
  const implied = await lab.api.createDevice({ name: 'host.example.net' });
  expect(implied).toMatchObject({ subject: 'CN=host.example.net', dns: ['host.example.net'] });
  expect(
    await lab.api.createDevice({ name: 'given.example.net', subject: 'CN=given.example.net' }),
  ).toMatchObject({ dns: [] });
  const address = { name: 'addressed.example.net', ip: ['192.0.2.1'] };
  expect(await lab.api.createDevice(address)).toMatchObject({ dns: [], ip: ['192.0.2.1'] });
  const grpc = grpcClient({ address: lab.grpcAddress, token: lab.token });
  onTestFinished(() => grpc.close());
  expect((await grpc.createDevice({ name: 'rpc.example.net' })).dns).toEqual(['rpc.example.net']);
});

describe('a bare SN', () => {
  const subjectOf = (name: string, serial = '') =>
    `DC=example,CN=${name},SN${serial && `=${serial}`},OU=marketing`;

  async function added(name: string) {
    const subject = `DC=example, CN=${name}, SN, OU=marketing`;
    const { secret } = await lab.api.createDevice({ name, subject, dns: [`${name}.example.net`] });
    const asking = (serial: string, password = secret) =>
      scepDevice(lab, { subject: subjectOf(name, serial), dns: [`${name}.example.net`], password });
    const enroll = async (serial: string, password?: string) =>
      (await asking(serial, password)).enroll();
    return { secret, asking, enroll };
  }

  test('is printed bare, takes the first serial number, and then stays', async () => {
    const { enroll } = await added('router3');
    expect(await cli.ok('junos router3')).toContain(`subject "${subjectOf('router3')}"`);
    expect(await enroll('AB12', 'wrong')).toMatchObject({ status: 'FAILURE' });
    expect((await deviceNamed('router3')).subject).toBe(subjectOf('router3'));

    expect(await enroll('CD34')).toMatchObject({ status: 'SUCCESS' });
    expect(await enroll('EF56')).toMatchObject({ status: 'FAILURE' });
    await cli.ok('device reset router3');
    await cli.ok(
      `lab apply ${save(`devices:\n  router3:\n    subject: ${subjectOf('router3')}\n`)}`,
    );
    expect((await deviceNamed('router3')).subject).toBe(subjectOf('router3', 'CD34'));

    await cli.ok(`device update router3 --subject ${subjectOf('router3')}`);
    expect(await enroll('EF56')).toMatchObject({ status: 'SUCCESS' });
  });

  test('goes to one of several that ask at once', async () => {
    const { asking } = await added('raced');
    const devices = await Promise.all(['A1', 'B2', 'C3', 'D4'].map((serial) => asking(serial)));
    const replies = await Promise.all(devices.map((device) => device.enroll()));
    expect(replies.filter(({ status }) => status === 'SUCCESS')).toHaveLength(1);
    expect((await deviceNamed('raced')).certificates).toHaveLength(1);
  });

  test('is fixed by approval, and not by a request that waits', async () => {
    const { enroll } = await added('held');
    await cli.ok('credential create queue --approval manual --secret queue-secret');
    for (const serial of ['A1', 'B2']) await enroll(serial, 'queue-secret');
    expect((await deviceNamed('held')).subject).toBe(subjectOf('held'));

    const { requests } = await lab.api.listRequests({ state: 'pending' });
    const idOf = (serial: string) => requests.find(({ subject }) => subject.includes(serial))!.id;
    await lab.api.approveRequest({ id: idOf('B2') });
    await expect(lab.api.approveRequest({ id: idOf('A1') })).rejects.toThrow(
      'another serial number',
    );
    expect((await deviceNamed('held')).subject).toBe(subjectOf('held', 'B2'));
  });

  test('stands for nothing else, and is never certified as it is', async () => {
    const { secret } = await added('strict');
    const enroll = (subject?: string) =>
      new CmpTransaction(`${lab.url}/cmp/lab`, { reference: 'strict', secret }).complete('ir', {
        subject,
      });
    await expect(enroll('DC=example,CN=strict,OU=marketing')).rejects.toThrow('asks for');
    await expect(enroll('DC=example,CN=strict,OU=marketing,SN=A1')).rejects.toThrow('asks for');
    await expect(enroll()).rejects.toThrow('no value for its serial number');
    expect((await cli.run('device add two --subject CN=a,SN,SN=1')).stderr).toContain(
      'its only SN',
    );
    expect((await cli.run('ca create bare --subject CN=a,SN')).stderr).toContain('has no "="');
  });

  test('keeps a disabled device out under any serial number', async () => {
    const { enroll } = await added('shut');
    await cli.ok('device disable shut');
    expect(await enroll('A1', lab.password)).toMatchObject({ status: 'FAILURE' });
  });
});

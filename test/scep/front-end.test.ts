// What the front end asks of the CA, and what it does when the CA cannot answer.
import { expect, onTestFinished, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { grpcClient } from '../../lib/client/grpc.js';
import type { CaClient } from '../../lib/contract/index.js';
import type { DeviceReply } from '../../lib/front-end/http.js';
import { readReply, type ScepRequest } from '../../lib/pkix/scep/client.js';
import { createScepFrontEnd } from '../../services/scep/front-end.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';
import { addPassword } from './lab.js';

const lab = labForFile();

/** Another front end for the lab's CA, whose calls are listed and can be made to fail. */
function watchedFrontEnd(failing?: keyof CaClient) {
  const client = grpcClient({ address: lab.grpcAddress, token: lab.serviceToken });
  onTestFinished(() => client.close());
  const calls: (string | symbol)[] = [];
  const ca = new Proxy(client, {
    get: (target, name) => async (request: object) => {
      calls.push(name);
      if (name === failing) throw new PkilabError('unavailable', 'The CA is away.');
      return Reflect.get(target, name)(request);
    },
  });
  const frontEnd = createScepFrontEnd({ ...lab.ca, ca, exchanges: { record: () => undefined } });
  const post = { method: 'POST', path: '/scep/lab', query: '', headers: {}, source: '127.0.0.1' };
  const send = ({ der }: ScepRequest) =>
    frontEnd.handle({ ...post, body: der }) as Promise<DeviceReply>;
  return { calls, send };
}

test('an enrollment takes three calls to the CA', async () => {
  const { calls, send } = watchedFrontEnd();
  const request = await (await scepDevice(lab)).build();
  expect(readReply((await send(request)).body, request).status).toBe('SUCCESS');
  expect(calls).toEqual(['unwrapScepKey', 'enroll', 'signScepReply']);
});

test.each(['unwrapScepKey', 'enroll', 'signScepReply'] as const)(
  'with the CA away at %s, the device is told to retry, and ends with one certificate',
  async (failing) => {
    const device = await scepDevice(lab, { subject: `CN=${failing}` });
    const request = await device.build();
    expect(await watchedFrontEnd(failing).send(request)).toMatchObject({
      status: 503,
      headers: { 'retry-after': '5' },
    });
    expect((await device.send(request)).status).toBe('SUCCESS');
    expect((await lab.api.searchCertificates({ name: failing })).certificates).toHaveLength(1);
  },
);

test('a transaction that began on one front end ends on another', async () => {
  const password = await addPassword(lab, 'manual', { approval: 'manual' });
  const device = await scepDevice(lab, { password });
  const request = await device.build();
  expect(readReply((await watchedFrontEnd().send(request)).body, request).status).toBe('PENDING');
  await lab.api.approveRequest({ id: (await lab.api.listRequests({})).requests[0].id });
  expect((await device.poll()).status).toBe('SUCCESS');
});

test.each([
  ['empty', ''],
  ['as long as may be, and not text', '\0'.repeat(512)],
])('a transactionID that is %s is echoed and kept', async (_, transactionId) => {
  const password = await addPassword(lab, `id-${transactionId.length}`, { approval: 'manual' });
  const device = await scepDevice(lab, { password, transactionId });
  expect((await device.enroll()).status).toBe('PENDING');
  expect((await device.poll()).status).toBe('PENDING');
});

test('repeated wrong passwords are throttled, and renewals by certificate go on', async () => {
  const enrolled = await enrolledScepDevice(lab);
  const mistyped = await scepDevice(lab, { password: 'not-the-password' });
  const request = await mistyped.build();
  for (let attempt = 0; attempt < 25; attempt++) {
    expect((await mistyped.send(request)).status).toBe('FAILURE');
  }
  expect((await lastExchange(lab, 'scep')).failure?.code).toBe('throttled');
  expect((await enrolled.renew()).status).toBe('SUCCESS');
});

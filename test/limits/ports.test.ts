// The limits of the device port's own shell are tested in test/server/device-shell.test.ts.
import { expect, test } from 'vitest';
import { encodeEnvelope, readEnvelope } from '../../lib/pkix/cms/enveloped-data.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { findSigner, readPkiMessage } from '../../lib/pkix/scep/message.js';
import { labForFile } from '../support/enrollment.js';
import { scepDevice } from '../support/scep.js';
import { open } from './sockets.js';

const CONNECTIONS = 5;
const lab = labForFile({ limits: { connections: CONNECTIONS } });

test('the device port closes a connection past its limit, until another ends', async () => {
  const request = 'GET /healthz HTTP/1.1\r\n\r\n';
  const held = [];
  while (held.length < CONNECTIONS) {
    held.push(open(lab.url, request));
    expect(await held.at(-1).firstReply()).toContain('alive');
  }
  expect(await open(lab.url, request).closed).toBe('');
  held[0].socket.destroy();
  await expect.poll(() => open(lab.url, 'GET /healthz HTTP/1.0\r\n\r\n').closed).toContain('alive');
});

test('a SCEP message has 16 certificates and 16 recipients at most', async () => {
  const device = await scepDevice(lab);
  const message = readPkiMessage((await device.build()).der);
  const signerAmong = (count: number) =>
    findSigner({ ...message, certificates: Array(count).fill(message.certificates[0]) });
  expect(signerAmong(16).der).toEqual(message.certificates[0]);
  expect(() => signerAmong(17)).toThrow('over 16 certificates');

  const envelope = encodeEnvelope(Buffer.of(0), device.options.server.recipient, 'aes128');
  const [version, recipients, content] = decode(envelope).children()[1].inner().children();
  const addressedTo = (count: number) => {
    const set = der.setOf(Array(count).fill(recipients.content));
    return readEnvelope(der.sequence(version.bytes, set, content.bytes));
  };
  expect(addressedTo(16).recipients).toHaveLength(16);
  expect(() => addressedTo(17)).toThrow('more than 16');
});

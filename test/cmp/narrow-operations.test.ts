// What a front end that has been taken over can get from the CA with its service token.
import { randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { directoryName, encodeHeader } from '../../lib/pkix/cmp/header.js';
import { encodeBody, parseMessage } from '../../lib/pkix/cmp/message.js';
import { encodeError } from '../../lib/pkix/cmp/status.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { readSigned, verifyBytes } from '../../lib/pkix/signatures.js';
import { derOf } from '../pkix/openssl.js';
import { cmpEnroll } from '../support/cmp.js';
import { useBench } from './bench.js';

const bench = useBench();
let ca, held;

beforeAll(async () => {
  ca = restClient({ server: bench.lab.adminUrl, token: bench.lab.serviceToken });
  held = await cmpEnroll(bench.url, bench.secret, { subject: 'CN=held' });
});

async function checked(sender, type: 'ir' | 'kur', asked = {}) {
  const message = await bench.transaction(sender).buildRequest(type, asked);
  const { ticket, responder } = await ca.checkCmpMessage({ message, source: '192.0.2.1' });
  const protect = async (protectedPart: Buffer) =>
    (await ca.protectCmpReply({ ticket, protectedPart })).protection;
  const header = (changes = {}) =>
    encodeHeader({
      ...parseMessage(message).header,
      sender: directoryName(responder.name),
      protectionAlgorithm: responder.algorithm,
      ...changes,
    });
  return { message, ticket, protect, header };
}

const PKI_CONF = encodeBody('pkiConf', der.NULL);
const FORBIDDEN = { code: 'forbidden' };

test('a reply is signed, and no certificate, CRL or set of attributes is', async () => {
  const { protect, header } = await checked(held, 'kur');
  const reply = der.sequence(header(), PKI_CONF);
  const { publicKey } = parseCertificate(derOf(bench.lab.caPem));
  const scheme = { keyType: 'rsa', digest: 'sha256' } as const;
  expect(verifyBytes(reply, await protect(reply), publicKey, scheme)).toBe(true);

  const { crl } = await ca.getCrl({ authority: 'lab' });
  const bodies = [held.certificate.signedBytes, readSigned(decode(crl), 'a CRL').signedBytes];
  const versionOne = bodies.map((body) => {
    const [, ...fields] = decode(body).children();
    return der.sequence(...fields.map(({ bytes }) => bytes));
  });
  const others = [
    der.setOf([header(), PKI_CONF]),
    der.sequence(header(), PKI_CONF, der.NULL),
    Buffer.concat([reply, bodies[0]]),
    Buffer.concat([bodies[0], reply]),
    randomBytes(32),
  ];
  for (const bytes of [...bodies, ...versionOne, ...others]) {
    await expect(protect(bytes)).rejects.toMatchObject({ kind: 'invalid' });
  }
});

test('only replies are protected, in the transaction and with the algorithm of the ticket', async () => {
  for (const sender of [held, bench.secret]) {
    const { protect, header, message } = await checked(sender, 'ir');
    const protectionAlgorithm = der.sequence(der.oid('1.2.840.113549.1.1.4'));
    for (const part of [
      parseMessage(message).protectedBytes,
      der.sequence(header(), encodeBody('certConf', der.sequence())),
      der.sequence(header({ transactionId: randomBytes(16) }), PKI_CONF),
      der.sequence(header({ protectionAlgorithm }), PKI_CONF),
    ]) {
      await expect(protect(part)).rejects.toMatchObject(FORBIDDEN);
    }
  }
});

test('a refused message is not acted on, and gets only an error, signed', async () => {
  const wrong = { ...bench.secret, secret: 'mistyped' };
  const { protect, header, message, ticket } = await checked(wrong, 'ir', { subject: 'CN=a' });
  await expect(ca.enrollByCmp({ ticket, message })).rejects.toMatchObject(FORBIDDEN);
  await expect(protect(der.sequence(header(), PKI_CONF))).rejects.toMatchObject(FORBIDDEN);
  const error = encodeBody('error', encodeError({ status: 'rejection' }));
  expect(await protect(der.sequence(header(), error))).toHaveLength(2048 / 8);
});

test('a ticket is good for its own message and call only, and cannot be made up', async () => {
  const one = await checked(bench.secret, 'ir', { subject: 'CN=one' });
  const other = await checked(bench.secret, 'ir', { subject: 'CN=other' });
  const { ticket, message } = one;
  const altered = Buffer.from(ticket);
  altered[40] ^= 1;
  const [{ sealedKey }] = await bench.lab.database`select sealed_key from authorities`;
  for (const call of [
    () => ca.enrollByCmp({ ticket, message: other.message }),
    () => ca.enrollByCmp({ ticket: altered, message }),
    () => ca.enrollByCmp({ ticket: sealedKey, message }),
    () => ca.revokeByCmp({ ticket, message }),
  ]) {
    await expect(call()).rejects.toMatchObject(FORBIDDEN);
  }
  expect((await ca.enrollByCmp({ ticket, message })).outcome.device).toBe('one');
});

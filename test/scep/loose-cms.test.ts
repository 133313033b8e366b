// Messages as old and odd clients make them.
import { sign } from 'node:crypto';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { encodeSignatureAlgorithm } from '../../lib/pkix/algorithms.js';
import { readContentInfo } from '../../lib/pkix/cms/content-info.js';
import { readEnvelope } from '../../lib/pkix/cms/enveloped-data.js';
import { encodeSignedAttributes } from '../../lib/pkix/cms/signed-attributes.js';
import { decode, type Element } from '../../lib/pkix/der/reader.js';
import { contextTag, primitiveTag, Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { digestOf } from '../../lib/pkix/digests.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import type { ScepRequest } from '../../lib/pkix/scep/client.js';
import { encodeHeader } from '../../lib/pkix/scep/header.js';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { scepDevice, type ScepDevice } from '../support/scep.js';
import { asBer, edited, ENVELOPED, flipBit, SIGNED } from './ber.js';
import { envelopeOf, withEnvelope } from './messages.js';

const lab = labForFile();
let device: ScepDevice;
let request: ScepRequest;

beforeAll(async () => {
  device = await scepDevice(lab, { method: 'POST' });
  request = await device.build();
});

const send = (message: Buffer) => device.send({ ...request, der: message });
const edit = (path: number[], change: (old: Element) => der.Part) =>
  edited(request.der, path, change);
const editEnvelope = (path: number[], change: (old: Element) => der.Part) =>
  withEnvelope(request, edited(envelopeOf(request), path, change));
const reversed = (set: Element) =>
  der.element(
    set.tag,
    set
      .children()
      .toReversed()
      .map(({ bytes }) => bytes),
  );

function withSignedAttributes(message: Buffer, set: Buffer) {
  const signature = der.octetString(sign('sha1', set, device.options.key));
  const changed = edited(message, SIGNED.attributes, () => der.retag(contextTag(0), set));
  return edited(changed, SIGNED.signature, () => signature);
}

function withUnwrappedContent() {
  const envelopedData = readContentInfo(envelopeOf(request), 'envelopedData');
  const header = encodeHeader({ ...request, transactionId: Buffer.from(request.transactionId) });
  return withSignedAttributes(
    edit(SIGNED.content, () => envelopedData.bytes),
    encodeSignedAttributes(digestOf('sha1', envelopedData.content), header),
  );
}

function withAnotherRecipientFirst() {
  const [{ encryptedKey }] = readEnvelope(envelopeOf(request)).recipients;
  return editEnvelope(ENVELOPED.recipients, (set) => {
    const id = der.element(primitiveTag(0), [encryptedKey.subarray(0, 20)]);
    return der.element(Tag.set, [edited(set.content, [1], () => id), set.content]);
  });
}

test.each<[string, () => Buffer | Promise<Buffer>]>([
  [
    'BER in both layers',
    async () => asBer(await withEnvelope(request, asBer(envelopeOf(request)))),
  ],
  ['bytes after its end', () => Buffer.concat([request.der, Buffer.from('\r\n\0')])],
  ['attributes sent unsorted and signed sorted', () => edit(SIGNED.attributes, reversed)],
  [
    'attributes sent and signed unsorted',
    () =>
      withSignedAttributes(request.der, reversed(decode(readPkiMessage(request.der).signedBytes))),
  ],
  [
    'sha1WithRSAEncryption as its signature algorithm',
    () => edit(SIGNED.signatureAlgorithm, () => encodeSignatureAlgorithm('rsa', 'sha1')),
  ],
  [
    'sha1WithRSAEncryption as its digest',
    () => edit(SIGNED.digest, () => encodeSignatureAlgorithm('rsa', 'sha1')),
  ],
  ['a digest with no parameters', () => edit([...SIGNED.digest, 1], () => undefined)],
  ['the wrong serial for its lone signer', () => edit([...SIGNED.signerId, 1], flipBit())],
  [
    'the CA certificate ahead of its signer',
    () => edit(SIGNED.certificates, ({ content }) => der.tagged(0, request.server.ca.der, content)),
  ],
  [
    'an envelope with no ContentInfo',
    () => withEnvelope(request, readContentInfo(envelopeOf(request), 'envelopedData').bytes),
  ],
  ['its envelope in no OCTET STRING, as PKCS#7 allows', withUnwrappedContent],
  ['another recipient ahead of the CA', withAnotherRecipientFirst],
])('a request with %s is served', async (_, make) => {
  expect((await send(await make())).status).toBe('SUCCESS');
});

describe('a self-signed signer', () => {
  test('may have another name than the request', async () => {
    const identity = await device.selfSigned({ subject: 'CN=Router,SN=FTX0001' });
    expect((await device.enroll({ identity })).status).toBe('SUCCESS');
  });

  test('may have another key, with the same name', async () => {
    const identity = await device.selfSigned({ key: await generatePrivateKey('rsa-1024') });
    expect((await device.enroll({ identity })).status).toBe('SUCCESS');
  });
});

test.each<[string, string, string, () => Buffer | Promise<Buffer>]>([
  ['a bad signature', 'badMessageCheck', 'cms', () => edit(SIGNED.signature, flipBit())],
  ['changed content', 'badMessageCheck', 'cms', () => edit(SIGNED.content, flipBit())],
  ['no certificate', 'badMessageCheck', 'cms', () => edit(SIGNED.certificates, () => undefined)],
  [
    'the digest MD2',
    'badAlg',
    'cms',
    () => edit([...SIGNED.digest, 0], () => der.oid('1.2.840.113549.2.2')),
  ],
  [
    'the cipher RC2',
    'badAlg',
    'envelope',
    () => editEnvelope(ENVELOPED.cipher, () => der.oid('1.2.840.113549.3.2')),
  ],
  ['no envelope', 'badRequest', 'envelope', () => withEnvelope(request, Buffer.alloc(0))],
  [
    'the type of a reply',
    'badRequest',
    'cms',
    () => withEnvelope({ ...request, messageType: 'CertRep' }, envelopeOf(request)),
  ],
  [
    '17 recipients',
    'badRequest',
    'envelope',
    () => editEnvelope(ENVELOPED.recipients, ({ content }) => der.setOf(Array(17).fill(content))),
  ],
  [
    '17 certificates',
    'badRequest',
    'cms',
    () => edit(SIGNED.certificates, ({ content }) => der.tagged(0, ...Array(17).fill(content))),
  ],
])('a request with %s gets a signed %s, from the %s layer', async (_, failInfo, layer, make) => {
  expect(await send(await make())).toMatchObject({ status: 'FAILURE', failInfo });
  expect((await lastExchange(lab, 'scep')).failure).toMatchObject({
    layer,
    fix: expect.any(String),
  });
});

test('no change to a byte, inside the signature or outside, makes the server fail', () => {
  const changed = (bytes: Buffer, at: number, mask: number) =>
    Buffer.from(bytes.map((byte, index) => (index === at % bytes.length ? byte ^ mask : byte)));
  const masks = fc.integer({ min: 1, max: 255 });
  return fc.assert(
    fc.asyncProperty(fc.boolean(), fc.nat(), masks, async (isInside, at, mask) => {
      const message = isInside
        ? await withEnvelope(request, changed(envelopeOf(request), at, mask))
        : changed(request.der, at, mask);
      const response = await device.transmit(message);
      await response.arrayBuffer();
      expect([200, 400, 413]).toContain(response.status);
    }),
    { numRuns: 150 },
  );
});

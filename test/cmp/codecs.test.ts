import { createHash, createHmac, generateKeyPairSync } from 'node:crypto';
import * as asn1js from 'asn1js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { encodeAltNames } from '../../lib/pkix/alt-names.js';
import { encodeConfirmation, readConfirmation } from '../../lib/pkix/cmp/confirmation.js';
import { encodeEnrollmentReply, readEnrollmentReply } from '../../lib/pkix/cmp/enrollment-reply.js';
import {
  readEnrollmentRequest,
  signCrmfRequest,
  verifyPossession,
} from '../../lib/pkix/cmp/enrollment-request.js';
import { directoryName, encodeHeader, readHeader } from '../../lib/pkix/cmp/header.js';
import * as information from '../../lib/pkix/cmp/information.js';
import * as mac from '../../lib/pkix/cmp/mac.js';
import { BODY_TYPES, encodeBody, encodeMessage, parseMessage } from '../../lib/pkix/cmp/message.js';
import { encodePollReply, readPollReply } from '../../lib/pkix/cmp/polling.js';
import { protectionOf } from '../../lib/pkix/cmp/protection.js';
import { encodeRevocationRequest, readRevocationRequest } from '../../lib/pkix/cmp/revocation.js';
import * as statuses from '../../lib/pkix/cmp/status.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { DIGESTS, type Digest } from '../../lib/pkix/digests.js';
import { CMP_FAIL_INFOS } from '../../lib/pkix/fail-infos.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { REVOCATION_REASONS } from '../../lib/pkix/revocation-reasons.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { CmpTransaction } from '../support/cmp.js';

const maybe = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { nil: undefined });
const bytes = fc.uint8Array({ maxLength: 300, size: 'max' }).map((each) => Buffer.from(each));
const structure = bytes.map((each) => der.sequence(der.octetString(each)));
const structures = fc.array(structure, { maxLength: 4 });
const text = fc.string({ unit: 'grapheme' });
const word = fc.stringMatching(/^[a-z][a-z0-9]{0,20}$/);
const name = fc.tuple(word, word).map(([cn, o]) => parseNameText(`CN=${cn},O=${o}`));
const time = fc.integer({ min: 0, max: 8e9 }).map((seconds) => new Date(seconds * 1000));
const digest = fc.constantFrom(...(Object.keys(DIGESTS) as Digest[]));
const requestId = fc.integer({ min: -1 }).map((number) => der.integer(number));
const serial = bytes.map((each) => Buffer.concat([Buffer.of(0x80), each.subarray(0, 19)]));
const certificateId = fc.record({ issuer: name, serial });
const oid = fc.array(fc.nat(), { maxLength: 6 }).map((arcs) => [1, 3, ...arcs].join('.'));
const infoList = fc.array(fc.record({ type: oid, value: maybe(structure) }), { maxLength: 4 });

const status = fc.record({
  status: fc.constantFrom(...statuses.STATUSES),
  text: maybe(text),
  failInfo: maybe(fc.subarray([...CMP_FAIL_INFOS])),
});
const header = fc.record({
  version: fc.nat(5),
  sender: name.map(directoryName),
  recipient: name.map(directoryName),
  time: maybe(time),
  protectionAlgorithm: maybe(structure),
  senderKeyId: maybe(bytes),
  recipientKeyId: maybe(bytes),
  transactionId: maybe(bytes),
  senderNonce: maybe(bytes),
  recipientNonce: maybe(bytes),
  generalInfo: maybe(infoList),
});
const derivation = {
  salt: bytes,
  iterations: fc.integer({ min: 1, max: 1500 }),
  digest,
  mac: digest,
};
const pbm = fc.record({ ...derivation, scheme: fc.constant('PBM' as const) });
const pbmac1 = fc.record({
  ...derivation,
  scheme: fc.constant('PBMAC1' as const),
  keyBytes: fc.integer({ min: 16, max: 256 }),
});

/** asn1js reads it and writes the same bytes, so it is DER. */
function expectWellFormed(encoded: Buffer) {
  const { offset, result } = asn1js.fromBER(new Uint8Array(encoded));
  expect(offset).toBe(encoded.length);
  expect(Buffer.from(result.toBER())).toEqual(encoded);
}

describe('round trips', () => {
  const element = (read) => (encoded: Buffer) => read(decode(encoded));
  test.each([
    ['header', header, encodeHeader, element(readHeader)],
    ['status', status, statuses.encodeStatusInfo, element(statuses.readStatusInfo)],
    ['error', status, statuses.encodeError, element(statuses.readError)],
    ['MAC parameters', fc.oneof(pbm, pbmac1), mac.encodeMacAlgorithm, mac.readMacAlgorithm],
    ['genm', infoList, information.encodeInfoList, element(information.readInfoList)],
    [
      'root update',
      fc.record({
        newWithNew: structure,
        newWithOld: maybe(structure),
        oldWithNew: maybe(structure),
      }),
      information.encodeRootUpdate,
      information.readRootUpdate,
    ],
    [
      'ip',
      fc.record({ requestId, status, certificate: maybe(structure), caCertificates: structures }),
      encodeEnrollmentReply,
      element(readEnrollmentReply),
    ],
    [
      'certConf',
      fc.record({
        certificateHash: bytes,
        requestId,
        status: maybe(status),
        digest: maybe(digest),
      }),
      encodeConfirmation,
      element(readConfirmation),
    ],
    [
      'pollRep',
      fc.record({ requestId, checkAfter: fc.nat(), reason: maybe(text) }),
      encodePollReply,
      element(readPollReply),
    ],
    [
      'rr',
      fc.record({
        certificate: certificateId,
        reason: fc.constantFrom(...REVOCATION_REASONS),
        invalidSince: maybe(time),
      }),
      encodeRevocationRequest,
      element(readRevocationRequest),
    ],
  ])('%s', (_, values: fc.Arbitrary<unknown>, encode, read) => {
    const property = fc.property(values, (value) => {
      const encoded = encode(value);
      expectWellFormed(encoded);
      expect(read(encoded)).toEqual(value);
    });
    fc.assert(property);
  });

  test('message', () => {
    const type = fc.constantFrom(...BODY_TYPES);
    const rest = fc.record({ protection: maybe(bytes), extraCertificates: structures });
    const property = fc.property(header, type, structure, rest, (header, type, content, rest) => {
      const parts = { header: encodeHeader(header), body: encodeBody(type, content) };
      const encoded = encodeMessage({ ...parts, ...rest });
      expectWellFormed(encoded);
      const message = parseMessage(encoded);
      expect(message).toMatchObject({ header: { ...header }, type, ...rest });
      expect(message.content.bytes).toEqual(content);
      expect(message.protectedBytes).toEqual(der.sequence(parts.header, parts.body));
    });
    fc.assert(property);
  });

  test('CRMF request', async () => {
    const signer = softwareSigner(generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey);
    const contents = fc.record({
      requestId,
      subject: maybe(name),
      issuer: maybe(name),
      oldCertificate: maybe(certificateId),
    });
    const property = fc.asyncProperty(contents, word, async (content, host) => {
      const altNames = encodeAltNames([{ type: 'dns', value: host }])!;
      const extensions = [{ oid: '2.5.29.17', critical: false, value: altNames }];
      const encoded = await signCrmfRequest({ ...content, extensions }, signer, 'sha384');
      expectWellFormed(encoded);
      const request = readEnrollmentRequest({ type: 'ir', content: decode(encoded) });
      expect(request).toMatchObject({ ...content, altNames });
      expect(verifyPossession(request)).toBe('sha384');
    });
    await fc.assert(property);
  });
});

test('PBM agrees with RFC 4211 §4.4, worked the plain way', async () => {
  const property = fc.asyncProperty(pbm, text, bytes, async (parameters, secret, data) => {
    let plain = Buffer.concat([Buffer.from(secret), parameters.salt]);
    for (let round = 0; round < parameters.iterations; round++) {
      plain = createHash(parameters.digest).update(plain).digest();
    }
    const expected = createHmac(parameters.mac, plain).update(data).digest();
    const key = await mac.deriveMacKey(secret, parameters);
    expect(mac.isMacValid(parameters.mac, key, data, expected)).toBe(true);
    expect(mac.isMacValid(parameters.mac, key, data, expected.subarray(0, -1))).toBe(false);
  });
  await fc.assert(property, { numRuns: 30 });
});

test('a damaged ir is read or refused, and never breaks the reader', async () => {
  const transaction = new CmpTransaction('', { reference: 'gw', secret: 'secret' });
  const ir = await transaction.buildRequest('ir', { subject: 'CN=gw', dns: ['gw.example.net'] });
  const changes = fc.array(fc.tuple(fc.nat(ir.length - 1), fc.nat(255)), {
    minLength: 1,
    maxLength: 3,
  });
  const property = fc.property(changes, (changes) => {
    const damaged = Buffer.from(ir);
    for (const [offset, byte] of changes) damaged[offset] = byte;
    try {
      const message = parseMessage(damaged);
      protectionOf(message);
      verifyPossession(readEnrollmentRequest(message));
    } catch (error) {
      expect(error).toBeInstanceOf(PkilabError);
    }
  });
  fc.assert(property, { numRuns: 2000 });
});

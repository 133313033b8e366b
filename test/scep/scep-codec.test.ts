import * as asn1js from 'asn1js';
import fc from 'fast-check';
import * as pkijs from 'pkijs';
import { describe, expect, test } from 'vitest';
import { readAttributes } from '../../lib/pkix/cms/signed-attributes.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { toPem } from '../../lib/pkix/pem.js';
import { decodeBase64Message } from '../../lib/pkix/scep/base64.js';
import { encodeHeader, formatTransactionId, readHeader } from '../../lib/pkix/scep/header.js';

const bytes = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((each) => Buffer.from(each));
const optional = <Value>(values: fc.Arbitrary<Value>) => fc.option(values, { nil: undefined });
const namesOf = <Table extends object>(table: Table) =>
  fc.constantFrom(...(Object.keys(table) as (keyof Table)[]));

describe('the header', () => {
  // RFC 8894 §3.2.1.
  const TYPES = { CertRep: 3, RenewalReq: 17, PKCSReq: 19, CertPoll: 20, GetCert: 21, GetCRL: 22 };
  const STATUSES = { SUCCESS: 0, FAILURE: 2, PENDING: 3 };
  const FAIL_INFOS = { badAlg: 0, badMessageCheck: 1, badRequest: 2, badTime: 3, badCertId: 4 };

  const headers = fc.record({
    messageType: namesOf(TYPES),
    transactionId: fc.stringMatching(/^[A-Za-z0-9+/=]{1,200}$/).map((text) => Buffer.from(text)),
    senderNonce: bytes(16, 16),
    recipientNonce: optional(bytes(1, 128)),
    status: namesOf(STATUSES),
    failInfo: namesOf(FAIL_INFOS),
    failInfoText: optional(fc.string({ unit: 'grapheme' })),
    signingTime: optional(fc.nat(2 ** 32).map((seconds) => new Date(seconds * 1000))),
  });
  const read = (attributes: Buffer[]) => readHeader(readAttributes(decode(der.setOf(attributes))));

  test('comes back as it was written', () =>
    fc.assert(fc.property(headers, (each) => void expect(read(encodeHeader(each))).toEqual(each))));

  test('has the identifiers, types and numbers of the RFC, as pkijs reads it', () =>
    fc.assert(
      fc.property(headers, (header) => {
        const attributes = encodeHeader(header).map((each) =>
          pkijs.Attribute.fromBER(new Uint8Array(each)),
        );
        const valueAt = (arc: number) =>
          attributes.find(({ type }) => type === `2.16.840.1.113733.1.9.${arc}`)!.values[0];
        const texts = [2, 3, 4, 7].map(valueAt);
        for (const text of texts) expect(text).toBeInstanceOf(asn1js.PrintableString);
        expect(texts.map((text) => text.getValue())).toEqual([
          `${TYPES[header.messageType]}`,
          `${STATUSES[header.status]}`,
          `${FAIL_INFOS[header.failInfo]}`,
          `${header.transactionId}`,
        ]);
        expect(Buffer.from(valueAt(5).getValue())).toEqual(header.senderNonce);
      }),
    ));

  test('is refused with an attribute twice, no transactionID, or a value past its limit', () => {
    const header = { messageType: 'PKCSReq' as const, transactionId: Buffer.from('a') };
    const readWith = (changes: object) => () => read(encodeHeader({ ...header, ...changes }));
    const [type, transactionId] = encodeHeader(header);
    expect(() => read([type, type, transactionId])).toThrow(/appears twice/);
    expect(() => read([type])).toThrow(/no SCEP transactionID/);
    expect(readWith({ transactionId: Buffer.alloc(513) })).toThrow(/limit is 512/);
    expect(readWith({ senderNonce: Buffer.alloc(129) })).toThrow(/limit is 128/);
  });

  test('gives each transactionID printable text of its own', () => {
    fc.assert(
      fc.property(bytes(0, 20), (id) => {
        const text = formatTransactionId(id);
        expect(text).toMatch(/^[ -~]+$/);
        const lookalike = Buffer.from(text);
        expect(formatTransactionId(lookalike) === text).toBe(lookalike.equals(id));
      }),
    );
  });
});

describe('base64', () => {
  const plain = (message: Buffer) => message.toString('base64');
  const spellings = fc.constantFrom<(message: Buffer) => string>(
    plain,
    (message) => message.toString('base64url'),
    (message) => plain(message).replaceAll('=', ''),
    (message) => plain(message).replaceAll('+', ' '),
    (message) => plain(message).replace(/.{1,64}/g, '$&\n'),
    (message) => plain(message).replace(/.{1,76}/g, '$&\r\n'),
    (message) => toPem('PKCS7', message),
  );
  const escapings = fc.constantFrom<(text: string) => string>(
    (text) => text,
    encodeURI,
    encodeURIComponent,
    (text) => encodeURIComponent(text).replace(/%../g, (escape) => escape.toLowerCase()),
    (text) => encodeURIComponent(encodeURIComponent(text)),
  );

  test('decodes in every spelling and escaping', () =>
    fc.assert(
      fc.property(bytes(1, 400), spellings, escapings, (message, spell, escape) => {
        expect(decodeBase64Message(escape(spell(message)))).toEqual(message);
      }),
      { numRuns: 500 },
    ));

  test.each(['MIIB*AAA', 'MIIB%zzAA', 'MI==MIIB', 'MIIB%00'])('refuses %s', (text) => {
    expect(() => decodeBase64Message(text)).toThrow(/not base64, from character/);
  });
});

// Seeded properties of the OCSP and CRL codecs, with pkijs as the second opinion.
import * as asn1js from 'asn1js';
import fc from 'fast-check';
import * as pkijs from 'pkijs';
import { beforeAll, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { parseCertificate, signCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import { encodeCrlEntries } from '../../lib/pkix/crl/entries.js';
import { crlEntries, parseCrl } from '../../lib/pkix/crl/reader.js';
import { signCrl } from '../../lib/pkix/crl/writer.js';
import { withoutLeadingZeros } from '../../lib/pkix/der/values.js';
import * as der from '../../lib/pkix/der/writer.js';
import { DIGESTS } from '../../lib/pkix/digests.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { NONCE_OID } from '../../lib/pkix/ocsp/nonce.js';
import { encodeOcspRequest, parseOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { parseOcspResponse } from '../../lib/pkix/ocsp/response-reader.js';
import { checkResponseData } from '../../lib/pkix/ocsp/response-shape.js';
import {
  encodeOcspResponse,
  encodeResponderId,
  encodeResponseData,
} from '../../lib/pkix/ocsp/response.js';
import { REASON_CODES, REVOCATION_REASONS } from '../../lib/pkix/revocation-reasons.js';
import { softwareSigner, type Signer } from '../../lib/pkix/signatures.js';

const FAKE_SIGNATURE = {
  algorithm: der.sequence(der.oid('1.2.840.10045.4.3.2')),
  signature: Buffer.of(1),
};

const bytes = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));
const serials = bytes(1, 20).map(withoutLeadingZeros);
/** From 1970 to 2106, which crosses the end of UTCTime. */
const times = fc.integer({ min: 0, max: 2 ** 32 }).map((seconds) => new Date(seconds * 1000));
const maybe = <Value>(arbitrary: fc.Arbitrary<Value>) =>
  fc.option(arbitrary, { nil: undefined, freq: 2 });
const revocation = {
  revokedAt: times,
  reason: maybe(fc.constantFrom(...REVOCATION_REASONS)),
  invalidSince: maybe(times),
};
const some = <Value>(arbitrary: fc.Arbitrary<Value>) =>
  fc.array(arbitrary, { minLength: 1, maxLength: 5 });
const certIds = fc
  .tuple(serials, fc.constantFrom('sha1', 'sha256', 'sha384', 'sha512'))
  .map(([serial, digest]) => certIdFor(issuer, serial, digest));
const nonces = maybe(bytes(1, 128).map(der.octetString));
const answers = some(
  fc.oneof(
    fc.record({ certId: certIds, status: fc.constantFrom('good', 'unknown') }),
    fc.record({ certId: certIds, status: fc.constant('revoked' as const), ...revocation }),
  ),
);

let signer: Signer;
let issuer: Certificate;
beforeAll(async () => {
  signer = softwareSigner(await generatePrivateKey('ec-p256'));
  const name = parseNameText('CN=Codecs');
  const dates = { notBefore: new Date(0), notAfter: new Date(0) };
  const content = {
    serial: Buffer.of(1),
    issuer: name,
    subject: name,
    ...dates,
    publicKey: signer.publicKey,
    extensions: [],
  };
  issuer = parseCertificate(await signCertificate(content, signer, 'sha256'));
});

const asBigInt = (serial: Buffer) => BigInt(`0x${serial.toString('hex')}`);
const extensionIn = (list: pkijs.Extension[] | undefined, oid: string) => {
  const value = list?.find(({ extnID }) => extnID === oid)?.extnValue;
  return value && Buffer.from(value.valueBlock.valueHexView);
};
const valueIn = (list: pkijs.Extension[] | undefined, oid: string) => {
  const value = extensionIn(list, oid);
  return value && asn1js.fromBER(value).result;
};

test('a request that pkijs writes is read, and is written again byte for byte', () => {
  fc.assert(
    fc.property(some(certIds), nonces, (asked, nonce) => {
      const request = new pkijs.OCSPRequest();
      request.tbsRequest.requestList = asked.map(
        ({ digest, issuerNameHash, issuerKeyHash, serial }) => {
          const reqCert = new pkijs.CertID({
            hashAlgorithm: new pkijs.AlgorithmIdentifier({
              algorithmId: DIGESTS[digest!].oid,
              algorithmParams: new asn1js.Null(),
            }),
            issuerNameHash: new asn1js.OctetString({ valueHex: issuerNameHash }),
            issuerKeyHash: new asn1js.OctetString({ valueHex: issuerKeyHash }),
            serialNumber: asn1js.Integer.fromBigInt(asBigInt(serial)),
          });
          return new pkijs.Request({ reqCert });
        },
      );
      if (nonce) {
        const extnValue = new Uint8Array(nonce).buffer;
        request.tbsRequest.requestExtensions = [
          new pkijs.Extension({ extnID: NONCE_OID, extnValue }),
        ];
      }
      const theirs = Buffer.from(request.toSchema(true).toBER());
      expect(parseOcspRequest(theirs)).toEqual({ certIds: asked, nonce });
      expect(encodeOcspRequest(asked, nonce)).toEqual(theirs);
    }),
  );
});

test('a response says the same to pkijs and to our reader', () => {
  const by = fc.constantFrom('name', 'key');
  fc.assert(
    fc.property(answers, nonces, times, times, by, (given, nonce, thisUpdate, nextUpdate, idBy) => {
      const responderId = encodeResponderId(issuer, idBy);
      const data = encodeResponseData({
        responderId,
        answers: given,
        thisUpdate,
        nextUpdate,
        nonce,
      });
      checkResponseData(data, [responderId]);
      const encoded = encodeOcspResponse(data, FAKE_SIGNATURE, issuer.der);
      expect(parseOcspResponse(encoded)).toMatchObject({
        signedBytes: data,
        responderId: { by: idBy },
        nonce,
        answers: given.map((answer) => ({ ...answer, thisUpdate, nextUpdate })),
      });

      const { response } = pkijs.OCSPResponse.fromBER(encoded).responseBytes!;
      const { tbsResponseData } = pkijs.BasicOCSPResponse.fromBER(response.valueBlock.valueHexView);
      expect(extensionIn(tbsResponseData.responseExtensions, NONCE_OID)).toEqual(nonce);
      expect(tbsResponseData.responses).toHaveLength(given.length);
      for (const [index, answer] of given.entries()) {
        const theirs = tbsResponseData.responses[index];
        expect(theirs).toMatchObject({ thisUpdate, nextUpdate });
        expect(theirs.certID.serialNumber.toBigInt()).toBe(asBigInt(answer.certId.serial));
        expect(['good', 'revoked', 'unknown'][theirs.certStatus.idBlock.tagNumber]).toBe(
          answer.status,
        );
        if (answer.status !== 'revoked') continue;
        const [time, reason] = theirs.certStatus.valueBlock.value;
        expect(time.toDate()).toEqual(answer.revokedAt);
        expect(reason?.valueBlock.value[0].valueBlock.valueDec).toBe(
          answer.reason && REASON_CODES[answer.reason],
        );
        expect(valueIn(theirs.singleExtensions, '2.5.29.24')?.toDate()).toEqual(
          answer.invalidSince,
        );
      }
    }),
  );
});

test('a CRL says the same to pkijs and to our reader, and pkijs verifies it', async () => {
  const lists = fc.uniqueArray(fc.record({ serial: serials, ...revocation }), {
    selector: ({ serial }) => serial.toString('hex'),
  });
  await fc.assert(
    fc.asyncProperty(
      lists,
      fc.integer({ min: 1, max: 2 ** 46 }),
      times,
      times,
      async (list, number, thisUpdate, nextUpdate) => {
        const entries = [list.slice(0, 3), list.slice(3)].map(encodeCrlEntries);
        const encoded = await signCrl(
          { issuer, number, thisUpdate, nextUpdate, entries },
          signer,
          'sha256',
        );
        const expected = new Map(
          list.map(({ serial, revokedAt, reason, invalidSince }) => [
            asBigInt(serial),
            [revokedAt, REASON_CODES[reason ?? 'unspecified'] || undefined, invalidSince],
          ]),
        );

        const ours = parseCrl(encoded);
        expect(ours).toMatchObject({ number: BigInt(number), thisUpdate, nextUpdate });
        const read = [...crlEntries(ours)].map(
          ({ serial, revokedAt, reason, invalidSince }) =>
            [asBigInt(serial), [revokedAt, reason && REASON_CODES[reason], invalidSince]] as const,
        );
        expect(new Map(read)).toEqual(expected);

        const theirs = pkijs.CertificateRevocationList.fromBER(encoded);
        expect([theirs.thisUpdate.value, theirs.nextUpdate?.value]).toEqual([
          thisUpdate,
          nextUpdate,
        ]);
        expect(valueIn(theirs.crlExtensions?.extensions, '2.5.29.20').toBigInt()).toBe(
          BigInt(number),
        );
        const listed = (theirs.revokedCertificates ?? []).map(
          ({ userCertificate, revocationDate, crlEntryExtensions }) => {
            const reason = valueIn(crlEntryExtensions?.extensions, '2.5.29.21')?.valueBlock
              .valueDec;
            const invalidSince = valueIn(crlEntryExtensions?.extensions, '2.5.29.24')?.toDate();
            return [
              userCertificate.toBigInt(),
              [revocationDate.value, reason, invalidSince],
            ] as const;
          },
        );
        expect(new Map(listed)).toEqual(expected);
        expect(
          await theirs.verify({ issuerCertificate: pkijs.Certificate.fromBER(issuer.der) }),
        ).toBe(true);
      },
    ),
  );
});

test('a damaged message is read or refused with our own error, and nothing else', async () => {
  const now = new Date(0);
  const revoked = { revokedAt: now, reason: 'keyCompromise', invalidSince: now } as const;
  const certId = certIdFor(issuer, Buffer.of(7));
  const nonce = der.octetString(Buffer.alloc(16));
  const responderId = encodeResponderId(issuer, 'name');
  const dates = { thisUpdate: now, nextUpdate: now };
  const data = encodeResponseData({
    responderId,
    answers: [{ certId, status: 'revoked', ...revoked }],
    ...dates,
    nonce,
  });
  const entries = [encodeCrlEntries([{ serial: certId.serial, ...revoked }])];
  const readers: [Buffer, (message: Buffer) => unknown][] = [
    [encodeOcspRequest([certId], nonce), parseOcspRequest],
    [data, (message) => checkResponseData(message, [responderId])],
    [encodeOcspResponse(data, FAKE_SIGNATURE, issuer.der), parseOcspResponse],
    [
      await signCrl({ issuer, number: 1, ...dates, entries }, signer, 'sha256'),
      (message) => [...crlEntries(parseCrl(message))],
    ],
  ];

  const edits = some(fc.tuple(fc.nat(), fc.integer({ min: 0, max: 255 })));
  fc.assert(
    fc.property(fc.constantFrom(...readers), edits, ([valid, read], changes) => {
      const damaged = Buffer.from(valid);
      for (const [offset, byte] of changes) damaged[offset % damaged.length] = byte;
      try {
        read(damaged);
      } catch (error) {
        expect(error).toBeInstanceOf(PkilabError);
      }
    }),
    { numRuns: 5000 },
  );
});

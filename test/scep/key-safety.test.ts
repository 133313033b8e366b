// What a sender, or a front end with its service token, can get out of the CA's key.
import { constants, publicEncrypt, randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { grpcClient } from '../../lib/client/grpc.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { readAttributes } from '../../lib/pkix/cms/signed-attributes.js';
import { decode, type Element } from '../../lib/pkix/der/reader.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { digestOf } from '../../lib/pkix/digests.js';
import { readHeader } from '../../lib/pkix/scep/header.js';
import { verifyBytes } from '../../lib/pkix/signatures.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { fetchScepServer, scepDevice } from '../support/scep.js';
import { edited, ENVELOPED, flipBit } from './ber.js';
import { envelopeOf, withEnvelope } from './messages.js';

const lab = labForFile();
let ca: Certificate;

beforeAll(async () => {
  ({ ca } = await fetchScepServer(`${lab.url}/scep/lab`));
});

/** An RSA-2048 block that begins and ends so, encrypted with no further padding. */
function encryptBlock(start: number[], end: Buffer) {
  const filler = Buffer.alloc(256 - start.length - end.length, 0xff);
  const block = Buffer.concat([Buffer.from(start), filler, end]);
  return publicEncrypt({ key: ca.publicKey.keyObject, padding: constants.RSA_NO_PADDING }, block);
}
const keyOfSize = (size: number) => Buffer.concat([Buffer.of(0), randomBytes(size)]);

test('bad RSA padding is answered as any other envelope that cannot be read', async () => {
  const device = await scepDevice(lab);
  const request = await device.build();
  const envelope = envelopeOf(request);
  const withKey = (wrapped: Buffer) =>
    edited(envelope, ENVELOPED.encryptedKey, () => der.octetString(wrapped));
  const withCiphertext = (edit: (old: Element) => Buffer) =>
    edited(envelope, ENVELOPED.ciphertext, edit);

  const badPadding = [
    withKey(encryptBlock([0, 1], keyOfSize(24))),
    withKey(encryptBlock([1, 2], keyOfSize(24))),
    withKey(encryptBlock([0, 2, 0], keyOfSize(24))),
    withKey(encryptBlock([0, 2], Buffer.alloc(0))),
    withKey(encryptBlock([0, 2], keyOfSize(16))),
    withKey(Buffer.alloc(256, 0xff)),
  ];
  const goodPadding = [
    withKey(encryptBlock([0, 2], keyOfSize(24))),
    withCiphertext(flipBit(-1)),
    withCiphertext(flipBit(100)),
    withCiphertext(flipBit(-40)),
    withCiphertext(({ tag, content }) => der.element(tag, [content, content.subarray(-16)])),
    envelopeOf(await device.build({ content: der.sequence(der.NULL) })),
  ];

  const answers = new Set<string>();
  const logged = new Set<string | undefined>();
  for (const each of [...badPadding, ...goodPadding]) {
    const reply = await device.send({ ...request, der: await withEnvelope(request, each) });
    answers.add([reply.status, reply.failInfo, reply.bytes.length, reply.failInfoText].join());
    if (each === goodPadding[0] || badPadding.includes(each)) {
      logged.add((await lastExchange(lab, 'scep')).summary);
    }
  }
  expect([...answers]).toEqual([expect.stringMatching(/^FAILURE,badMessageCheck,/)]);
  expect([...logged]).toEqual(['The envelope does not decrypt to a request.']);
});

describe('a front end', () => {
  let service: ReturnType<typeof grpcClient>;
  beforeAll(() => {
    service = grpcClient({ address: lab.grpcAddress, token: lab.serviceToken });
    return () => service.close();
  });

  const reply = {
    authority: 'lab',
    signer: 'ca',
    digest: 'sha256',
    contentDigest: Buffer.alloc(32),
    transactionId: Buffer.from('1'),
    status: 'SUCCESS',
  } as const;
  const unwrap = (encryptedKey: Buffer, keySize: number) =>
    service.unwrapScepKey({
      recipients: [{ issuer: ca.issuer, serial: ca.serial, encryptedKey }],
      keySize,
    });

  test('gets only the attributes of a CertRep signed, never a certificate or CRL', async () => {
    const [certificateBody] = decode(ca.der).children();
    const { crl } = await service.getCrl({ authority: 'lab' });
    const [crlBody] = decode(crl).children();

    for (const { bytes: body } of [certificateBody, crlBody]) {
      await expect(service.signScepReply({ ...reply, contentDigest: body })).rejects.toThrow(
        /not a SHA-256 digest/,
      );
      const { signedAttributes, signature } = await service.signScepReply({
        ...reply,
        contentDigest: digestOf('sha256', body),
        transactionId: body.subarray(0, 512),
      });
      const covers = (bytes: Buffer) =>
        verifyBytes(bytes, signature, ca.publicKey, { keyType: 'rsa', digest: 'sha256' });
      expect([covers(signedAttributes), covers(body)]).toEqual([true, false]);
      const attributes = decode(signedAttributes).expect(Tag.set, 'signed attributes');
      expect(readHeader(readAttributes(attributes)).messageType).toBe('CertRep');
    }
  });

  test('cannot foresee what precedes its own bytes, as an MD5 collision would need', async () => {
    const chosen = randomBytes(128);
    const question = { ...reply, digest: 'md5', contentDigest: Buffer.alloc(16) } as const;
    for (const field of ['transactionId', 'recipientNonce']) {
      const before = async () => {
        const { signedAttributes } = await service.signScepReply({ ...question, [field]: chosen });
        return signedAttributes.subarray(0, signedAttributes.indexOf(chosen));
      };
      expect(await before()).not.toEqual(await before());
    }
  });

  test.each([
    ['transactionId', 513],
    ['recipientNonce', 129],
  ])('cannot have a %s of %i bytes signed', async (field, size) => {
    const signed = service.signScepReply({ ...reply, [field]: Buffer.alloc(size) });
    await expect(signed).rejects.toThrow(`${field} is too long`);
  });

  test('gets a content key unwrapped, and no other result of the private key', async () => {
    const padded = keyOfSize(32);
    const key = padded.subarray(1);
    expect((await unwrap(encryptBlock([0, 2], padded), 32)).contentKey).toEqual(key);

    const { contentKey } = await unwrap(encryptBlock([0, 1], padded), 32);
    expect(contentKey).toHaveLength(32);
    expect(contentKey).not.toEqual(key);
    await expect(unwrap(encryptBlock([0, 2], padded), 256)).rejects.toThrow(/keySize/);
    await expect(unwrap(encryptBlock([0, 2], padded), 31)).rejects.toThrow(/keySize/);
  });
});

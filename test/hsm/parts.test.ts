// What needs no token: URIs, kinds of key, removing a padding, and the server's settings.
import { constants, privateDecrypt, publicEncrypt, randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { ServeFlags } from '../../cli/serve/flags.js';
import { serverOptions } from '../../cli/serve/settings.js';
import { unwrapKey, unwrapKeyByRawRsa } from '../../lib/pkix/cms/key-transport.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { recipeFor } from '../../services/ca/keys/pkcs11/encoding.js';
import { formatPkcs11Uri, parsePkcs11Uri } from '../../services/ca/keys/pkcs11/uri.js';
import { save } from '../support/scratch.js';

describe('a URI', () => {
  test('is read as p11tool writes it', () => {
    const uri =
      'pkcs11:model=SoftHSM%20v2;manufacturer=SoftHSM%20project;serial=1a2b;' +
      'token=Pr%C3%BCfung%201;id=%00%ff%41;object=root%3Bca;type=private';
    expect(parsePkcs11Uri(uri)).toEqual({
      model: 'SoftHSM v2',
      manufacturer: 'SoftHSM project',
      serial: '1a2b',
      token: 'Prüfung 1',
      id: Buffer.of(0, 0xff, 0x41),
      object: 'root;ca',
    });
  });

  test('reads back as it was written, whatever the id and label', () => {
    const label = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constant('a;pin-value=1?&%41'));
    fc.assert(
      fc.property(label, fc.uint8Array(), (object, bytes) => {
        const uri = { token: 'a b', object, id: Buffer.from(bytes) };
        expect(parsePkcs11Uri(formatPkcs11Uri(uri))).toEqual(uri);
      }),
    );
  });

  test.each([
    ['', 'is not a PKCS#11 URI'],
    ['/usr/lib/s3cret.so', 'is not a PKCS#11 URI'],
    ['pkcs11:', 'names no token'],
    ['pkcs11:object=ca', 'names no token'],
    ['pkcs11:token=a;token=b', 'has token twice'],
    ['pkcs11:token=a;id=%4', 'two hex digits'],
    ['pkcs11:token=a%0Ab', 'is not text'],
    [`pkcs11:token=${'ü'.repeat(17)}`, 'up to 32 bytes'],
    ['pkcs11:token=a;type=cert', 'other than private'],
    ['pkcs11:token=a;slot-id=1', 'may not have slot-id'],
    ['pkcs11:token=a;s3cret', 'unknown attribute'],
    ['pkcs11:token=a?x-pin=s3cret', 'may not have a query'],
    ['pkcs11:token=a;PIN-VALUE=s3cret', 'may not have pin-value'],
    ['pkcs11:token=a&pin-value=s3cret', 'may not have pin-value'],
    ['pkcs11:token=a;module-path=/s3cret.so', 'may not have module-path'],
  ])('"%s" is refused: %s', (uri, reason) => {
    expect(() => parsePkcs11Uri(uri)).toThrow(reason);
    expect(() => parsePkcs11Uri(uri)).not.toThrow('s3cret');
  });
});

test.each(['ed25519', 'ml-dsa-65', 'dsa-2048', 'rsa-pss-2048'])(
  'a token keeps no %s key',
  (kind) => {
    expect(() => recipeFor(kind)).toThrow(`A PKCS#11 token cannot keep a key of ${kind}.`);
  },
);

test.each([undefined, 'sha1', 'sha256'] as const)(
  'raw RSA gives what a key in the database gives, with each byte of the padding spoiled (OAEP: %s)',
  async (oaepDigest) => {
    const key = await generatePrivateKey('rsa-1024');
    const publicKey = PublicKey.of(key);
    const raw = { key, padding: constants.RSA_NO_PADDING };
    // As some tokens do, it drops the leading zero.
    const decrypt = async (ciphertext: Buffer) => {
      const block = privateDecrypt(raw, ciphertext);
      return block.subarray(block[0] === 0 ? 1 : 0);
    };
    const secret = randomBytes(32);
    const unwrap = async (encryptedKey: Buffer, size = 16) => {
      const wrapped = { encryptedKey, oaepDigest };
      const unwrapped = await unwrapKeyByRawRsa(wrapped, publicKey, size, secret, decrypt);
      expect(unwrapped).toEqual(unwrapKey(wrapped, key, size, secret));
      return unwrapped;
    };

    const contentKey = randomBytes(16);
    const scheme = oaepDigest ? { oaepHash: oaepDigest } : { padding: constants.RSA_PKCS1_PADDING };
    const good = publicEncrypt({ key, ...scheme }, contentKey);
    expect(await unwrap(good)).toEqual(contentKey);
    for (const size of [8, 24]) await unwrap(good, size);
    await unwrap(publicEncrypt({ key, ...scheme, oaepLabel: Buffer.of(1) }, contentKey));
    for (let at = 0; at < good.length; at++) {
      const block = privateDecrypt(raw, good);
      block[at] = block[at] === 0 ? 1 : 0;
      await unwrap(publicEncrypt(raw, block));
    }
  },
);

describe('the PIN', () => {
  const optionsWith = (env: Record<string, string>, services = ['ca']) => {
    const flags = { services, caAddress: services[0] === 'ca' ? undefined : '127.0.0.1:1' };
    const silent = { write: () => true };
    const terminal = { env, stdin: Readable.from([]), stdout: silent, stderr: silent };
    return serverOptions(flags as ServeFlags, terminal).pkcs11;
  };

  test('leaves the environment once it is read, and a front end does not keep it', () => {
    const env = { PKILAB_PKCS11_PIN: '1234' };
    expect(optionsWith(env)!.pin!()).toBe('1234');
    expect(env).toEqual({});
    const shared = { PKILAB_PKCS11_PIN: '1234', PKILAB_SERVICE_TOKEN: 'token' };
    expect(optionsWith(shared, ['scep'])).toBeUndefined();
    expect(shared).toEqual({ PKILAB_SERVICE_TOKEN: 'token' });
  });

  test('in a file is read anew each time, with its spaces and without its line end', () => {
    const file = save(' 12 34 \r\n');
    const { pin } = optionsWith({ PKILAB_PKCS11_PIN_FILE: file })!;
    expect(pin!()).toBe(' 12 34 ');
    writeFileSync(file, '5678\n');
    expect(pin!()).toBe('5678');
  });
});

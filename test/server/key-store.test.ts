import { constants, KeyObject, publicEncrypt, randomBytes, verify } from 'node:crypto';
import { expect, test } from 'vitest';
import { SoftwareKeyStore } from '../../services/ca/keys/software-key-store.js';
import { Vault } from '../../services/ca/keys/vault.js';

const masterKey = randomBytes(32);
const replica = () => new SoftwareKeyStore(new Vault(masterKey));

test.each(['rsa-2048', 'ec-p256'])(
  'another replica opens a %s key and signs with it',
  async (label) => {
    const { handle, publicKey } = await replica().generate(label);
    const key = await replica().open(handle);
    const data = randomBytes(20);
    expect(verify('sha256', data, publicKey.keyObject, await key.sign(data, 'sha256'))).toBe(true);
    expect(Object.values(key).filter((value) => value instanceof KeyObject)).toEqual([]);
    expect('unwrap' in key).toBe(label === 'rsa-2048');
  },
);

test('a store with another master key cannot open a handle', async () => {
  const { handle } = await replica().generate('ec-p256');
  const stranger = new SoftwareKeyStore(new Vault(randomBytes(32)));
  await expect(async () => stranger.open(handle)).rejects.toThrow(/master key/);
});

test('wrong padding gives the same substitute on every replica, so it cannot be told', async () => {
  const first = await replica().generate('rsa-2048');
  const second = await replica().open(first.handle);
  const contentKey = randomBytes(24);
  const padding = constants.RSA_PKCS1_PADDING;
  const encryptedKey = publicEncrypt({ key: first.publicKey.keyObject, padding }, contentKey);
  expect(await second.unwrap!({ encryptedKey }, 24)).toEqual(contentKey);

  encryptedKey[255] ^= 1;
  const substitute = await first.unwrap!({ encryptedKey }, 24);
  expect(substitute).toHaveLength(24);
  expect(substitute).not.toEqual(contentKey);
  expect(await second.unwrap!({ encryptedKey }, 24)).toEqual(substitute);
});

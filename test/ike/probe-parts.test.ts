// What the IKE probe reads from flags, and its Diffie-Hellman.
import { getDiffieHellman } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { GROUPS } from '../../testbench/probes/ike/algorithms.js';
import { encodeOwnIdentity } from '../../testbench/probes/ike/identity.js';
import { parseIkeIdentity, parseIkeProposal } from '../../testbench/probes/ike/initiator.js';
import { generateKeyShare } from '../../testbench/probes/ike/key-exchange.js';

describe('a proposal', () => {
  const summaryOf = (text: string) => {
    const { ciphers, integrities, prfs, groups } = parseIkeProposal(text);
    const names = [ciphers, integrities, prfs].map((list) => list.map(({ name }) => name).join());
    return [...names, groups.map(({ id }) => id).join()];
  };
  const ANY_HASH = 'sha256,sha384,sha512,sha1';

  test.each([
    ['aes256-sha256-modp2048', ['aes-256-cbc', 'sha256', 'sha256', '14']],
    ['AES128GCM16-PRFSHA384-ECP256', ['aes-128-gcm', ANY_HASH, 'sha384', '19']],
    ['group2-group5-3des', ['3des-cbc', ANY_HASH, ANY_HASH, '5,2']],
    ['aes192-sha1-prfsha512', ['aes-192-cbc', 'sha1', 'sha512', '14,19,20,21,15,16,5,2']],
  ])('%s is read', (text, summary) => {
    expect(summaryOf(text)).toEqual(summary);
  });

  test.each([
    ['aes256-md5', '"md5"'],
    ['aes256--sha1', '""'],
    ['', '""'],
  ])('"%s" is refused', (text, word) => {
    expect(() => parseIkeProposal(text)).toThrow(`${word} is not a part of an IKE proposal`);
  });
});

describe('an identity', () => {
  test.each([
    ['CN=gw1, O=Example', 'directory', 'CN=gw1,O=Example'],
    ['E=gw1@example.net', 'directory', 'emailAddress=gw1@example.net'],
    ['gw1.example.net', 'dns', 'gw1.example.net'],
    ['gw1@example.net', 'email', 'gw1@example.net'],
    ['192.0.2.1', 'ip', '192.0.2.1'],
    ['2001:DB8:0::1', 'ip', '2001:db8::1'],
  ])('%s is a %s', (text, type, value) => {
    expect(parseIkeIdentity(text)).toEqual({ type, value });
  });

  test.each(['', 'two words', '@example.net', 'fe80::1%eth0', 'a@b@c'])('"%s" is none', (text) => {
    expect(() => parseIkeIdentity(text)).toThrow('is not an IKE identity');
  });

  test("that spells the subject keeps the subject's string types", () => {
    const commonName = der.sequence(der.oid('2.5.4.3'), der.text('gw1', Tag.utf8String));
    const subject = der.sequence(der.setOf([commonName]));
    expect(encodeOwnIdentity(parseIkeIdentity('CN=gw1'), subject).subarray(4)).toEqual(subject);
  });
});

describe('MODP', () => {
  const group = GROUPS.find(({ id }) => id === 2)!;
  const other = getDiffieHellman('modp2');
  const numberOf = (bytes: Buffer) => BigInt(`0x${bytes.toString('hex')}`);

  // One in 256 begins with a zero, so an unpadded one would fail an attempt now and then.
  test('keeps the leading zeros of a public value and of a secret', () => {
    const otherValue = Buffer.from(
      numberOf(other.generateKeys()).toString(16).padStart(256, '0'),
      'hex',
    );
    const seen = new Set<string>();
    while (seen.size < 2) {
      const { publicValue, secretWith } = generateKeyShare(group);
      const secret = secretWith(otherValue);
      expect([publicValue.length, secret.length]).toEqual([128, 128]);
      if (publicValue[0] !== 0 && secret[0] !== 0) continue;
      seen.add(publicValue[0] === 0 ? 'public value' : 'secret');
      expect(numberOf(secret)).toBe(numberOf(other.computeSecret(publicValue)));
    }
  });

  test('refuses the value of order two', () => {
    const value = Buffer.from((numberOf(other.getPrime()) - 1n).toString(16), 'hex');
    expect(() => generateKeyShare(group).secretWith(value)).toThrow('not one of group 2');
  });
});

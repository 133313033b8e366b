import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import type { AltName } from '../../lib/pkix/alt-names.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { selfSignedIdentity } from '../../lib/pkix/scep/client.js';
import { junosSetup, type JunosInput } from '../../services/ca/device-config/junos/setup.js';
import { junosName } from '../../services/ca/device-config/junos/words.js';
import { strangeLines, valueAfter } from '../support/junos.js';

const DNS: AltName = { type: 'dns', value: 'gw.example.net' };
const DEVICE = { name: 'gw', subject: parseNameText('CN=gw'), altNames: [DNS] };

let certificate: Buffer;
beforeAll(async () => {
  const subject = parseNameText('CN=Outside \\"Root\\",O=Example');
  const content = { subject, notBefore: new Date(0), notAfter: new Date() };
  const key = await generatePrivateKey('rsa-1024');
  certificate = (await selfSignedIdentity(key, content, 'sha256')).certificate.der;
});

function textFor(changes: Partial<JunosInput>) {
  const { text } = junosSetup({
    publicUrl: 'http://192.0.2.10:8080',
    chain: [{ name: 'lab', certificate }],
    holder: { name: 'gw', secret: 'secret' },
    device: DEVICE,
    ...changes,
  });
  expect(strangeLines(text)).toEqual([]);
  return text;
}

test('any secret, subject or name is either one quoted value or refused', () => {
  const pieces = [...'";\\\n\r\t#|?[]{}$\'\u001b\u0085 é', 'a', 'a', 'a', 'set system'];
  const hostile = fc.string({ unit: fc.constantFrom(...pieces), minLength: 1, maxLength: 4 });
  const commonName = (value: string) =>
    der.sequence(
      der.element(Tag.set, [der.sequence(der.oid('2.5.4.3'), der.text(value, Tag.utf8String))]),
    );
  const places = {
    '(?:challenge-password|ca-secret)': (secret: string) => ({ holder: { name: 'gw', secret } }),
    subject: (value: string) => ({ device: { ...DEVICE, subject: commonName(value) } }),
    'domain-name': (value: string) => ({ device: { ...DEVICE, altNames: [{ ...DNS, value }] } }),
  };
  const outcomes = new Set<string>();
  const place = fc.constantFrom(...Object.entries(places));
  const protocols = fc.constantFrom('scep' as const, 'cmpv2' as const);

  fc.assert(
    fc.property(hostile, place, protocols, (value, [keyword, put], protocol) => {
      try {
        const text = textFor({ ...put(value), protocol, warnings: [value] });
        expect(valueAfter(text, keyword).replace(/^CN=/, '')).toBe(value);
        outcomes.add(`${keyword} written`);
      } catch (error) {
        if (!(error instanceof PkilabError)) throw error;
        outcomes.add(`${keyword} refused`);
      }
    }),
    { numRuns: 600 },
  );
  expect(outcomes.size).toBe(6);
});

test('names become valid, and stay apart', () => {
  const long = 'a'.repeat(60);
  const names = ['gw-1', 'gw.1', 'gw@1', `${long}.1`, `${long}.2`].map(junosName);
  expect(names[0]).toBe('gw-1');
  expect(new Set(names).size).toBe(5);
  for (const name of names) expect(name).toMatch(/^[\w-]{1,32}$/);
});

test('an IPv6 URL is bracketed and quoted, and an email address is not quoted', () => {
  const altNames: AltName[] = [
    { type: 'ip', value: '2001:db8::1' },
    { type: 'ip', value: '192.0.2.1' },
    { type: 'email', value: '"gw@example.net"' },
  ];
  const text = textFor({ publicUrl: 'http://[2001:db8::a]:8080', device: { ...DEVICE, altNames } });
  expect(text).toContain('enrollment url "http://[2001:db8::a]:8080/scep/lab"');
  expect(text).toContain('email gw@example.net ip-address 192.0.2.1 ipv6-address 2001:db8::1');
});

test('a CA from outside the lab gets a profile, and no URL', () => {
  const text = textFor({ chain: [{ name: 'lab', certificate }, { certificate }] });
  expect(text).toMatch(/ca-profile Outside\S+ ca-identity/);
  expect(text).not.toMatch(/ca-profile Outside.* url/);
  expect(text).toContain('load its certificate from a file');
});

test.each([
  [{ triggerPercent: 7 }, 're-enroll-trigger-time-percentage 7'],
  [{ renewBefore: '30d' }, 're-enroll-time days 30'],
  [{ renewBefore: '36h' }, 're-enroll-time hours 36'],
  [{ renewBefore: '90s', lifetime: '5m' }, 're-enroll-trigger-time-percentage 30'],
  [{}, 're-enroll-trigger-time-percentage 20'],
])('the trigger %o is %s', (trigger, statement) => {
  expect(textFor({ trigger, newKey: true })).toMatch(
    RegExp(`${statement}\n[^]*re-generate-keypair`),
  );
});

test.each([
  ['CN=a\\,b', "the subject's CN has a comma"],
  ['CN=a+OU=b', 'joins two attributes'],
  ['CN=a,emailAddress=a@example.net', 'the subject has'],
])('the subject %s is refused rather than changed', (subject, reason) => {
  expect(() => textFor({ device: { ...DEVICE, subject: parseNameText(subject) } })).toThrow(reason);
});

import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import type { AltName } from '../../lib/pkix/alt-names.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { selfSignedIdentity } from '../../lib/pkix/scep/client.js';
import { enrollmentSteps } from '../../services/ca/device-config/junos/enrollment.js';
import { setupOf } from '../../services/ca/device-config/junos/steps.js';
import { authorityUrls } from '../../services/ca/issuance/locations.js';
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

function textFor(changes) {
  const { publicUrl = 'http://192.0.2.10:8080', warnings = [], trigger, ...rest } = changes;
  const { holder = { name: 'gw', secret: 'secret' }, ...others } = rest;
  const authority = { name: 'lab', urls: authorityUrls(publicUrl, 'lab') };
  const plan = {
    ...{ protocol: 'scep', polls: false, choices: {}, key: 'rsa-2048', certificateId: 'gw' },
    issuer: { name: 'lab', certificate, authority, raCertificates: [] },
    protocols: ['scep', 'cmpv2'],
    twins: [],
    holder: () => holder,
    above: [],
    device: DEVICE,
    trigger: { lifetime: '1y', ...trigger },
    ...others,
  };
  const printout = enrollmentSteps(plan);
  printout.warnings.push(...warnings);
  const { text } = setupOf(plan.protocol, printout);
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
  const text = textFor({ above: [{ name: 'Outside-1', certificate }] });
  expect(text).toMatch(/ca-profile Outside\S+ ca-identity/);
  expect(text).not.toMatch(/ca-profile Outside.* url/);
  expect(text).toContain('load its certificate from a file');
  expect(text).toContain('ca-certificate load ca-profile Outside-1 filename /var/tmp/');
});

test.each([
  [{ triggerPercent: 7 }, 're-enroll-trigger-time-percentage 7'],
  [{ renewBefore: '30d' }, 're-enroll-time days 30'],
  [{ renewBefore: '36h' }, 're-enroll-time hours 36'],
  [{ renewBefore: '90s', lifetime: '5m' }, 're-enroll-trigger-time-percentage 30'],
  [{}, 're-enroll-trigger-time-percentage 20'],
])('the trigger %o is %s', (trigger, statement) => {
  expect(textFor({ trigger, choices: { newKey: true } })).toMatch(
    RegExp(`${statement}\n[^]*re-generate-keypair`),
  );
});

test.each([
  ['22.3R1', '73d', 're-enroll-trigger-time-percentage 20', false],
  ['21.4', '30d', 're-enroll-trigger-time-percentage 8', true],
  ['22.4R3-S2', '30d', 're-enroll-time days 30', false],
])('in Junos %s, %s before expiry is %s', (release, renewBefore, statement, isInexact) => {
  const text = textFor({ trigger: { renewBefore, lifetime: '365d' }, choices: { release } });
  expect(text).toContain(`${statement}\n`);
  expect(/^# Warning: .*--trigger-percent 8/m.test(text)).toBe(isInexact);
});

test('it says what is not judged, and what is already running', () => {
  expect(textFor({})).toContain('the 20% here is not judged');
  expect(textFor({ trigger: { renewBefore: '30d' } })).toContain('needs Junos 22.4');
  const text = textFor({ trigger: { triggerPercent: 10, dueIn: '5m' } });
  expect(text).not.toContain('not judged');
  expect(text).toMatch(/due 5m after this enrollment[^]*compare "Next trigger time"/);
});

test.each([
  ['CN=a\\,b', "the subject's CN has a comma"],
  ['CN=a+OU=b', 'joins two attributes'],
  ['CN=a,emailAddress=a@example.net', 'the subject has'],
])('the subject %s is refused rather than changed', (subject, reason) => {
  expect(() => textFor({ device: { ...DEVICE, subject: parseNameText(subject) } })).toThrow(reason);
});

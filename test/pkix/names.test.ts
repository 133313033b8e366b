import fc from 'fast-check';
import * as pkijs from 'pkijs';
import { describe, expect, test } from 'vitest';
import {
  canonicalAltNames,
  encodeAltNames,
  formatAltName,
  readAltNames,
} from '../../lib/pkix/alt-names.js';
import { parseCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { formatTaggedName, parseSubtrees } from '../../lib/pkix/constraints/subtrees.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import {
  formatName,
  isSameName,
  NAME_ATTRIBUTES,
  nameValues,
  readName,
} from '../../lib/pkix/names.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { derOf, newRequest } from './openssl.js';
import { altNames, bytes, SEEDED, thrownBy } from './properties.js';

const awkward = fc.constantFrom(...' ,+"\\=/#;\n\t\0\u00a0\u2003\ufeffaé0', 'CN=', '\\2c');
const values = fc.oneof(
  fc.string({ unit: 'binary', minLength: 1 }),
  fc.string({ unit: awkward, minLength: 1 }),
);
const attributes = fc.record({ oid: fc.constantFrom(...NAME_ATTRIBUTES.keys()), value: values });
const parts = fc.array(attributes, { minLength: 1, maxLength: 2 });
const names = fc.array(parts, { minLength: 1, maxLength: 6 }).map((name) => {
  const encode = ({ oid, value }: { oid: string; value: string }) =>
    der.sequence(der.oid(oid), der.text(value));
  return der.sequence(...name.map((part) => der.setOf(part.map(encode))));
});

const contentOf = (name: Buffer) =>
  readName(name).map((part) => part.map(({ oid, value }) => `${oid}=${value}`).sort());

describe('distinguished names', () => {
  test('any name is printed on one line, and read back from that text', () => {
    const property = fc.property(names, (name) => {
      expect(formatName(name)).not.toMatch(/\p{Cc}/u);
      expect(contentOf(parseNameText(formatName(name)))).toEqual(contentOf(name));
    });
    fc.assert(property, { ...SEEDED, numRuns: 500 });
  });

  test('pkijs reads the same attributes from what we write', () => {
    const words = fc
      .string({ unit: 'grapheme', minLength: 1 })
      .filter((text) => /^[^"\\\s]+$/.test(text));
    const typed = fc.array(fc.tuple(fc.constantFrom(...NAME_ATTRIBUTES), words), { minLength: 1 });
    const property = fc.property(typed, (pairs) => {
      const text = pairs.map(([[, labels], value]) => `${labels.at(-1)}="${value}"`);
      const { typesAndValues } = pkijs.RelativeDistinguishedNames.fromBER(
        parseNameText(text.join(', ')),
      );
      expect(typesAndValues.map(({ type, value }) => [type, value.getValue()])).toEqual(
        pairs.map(([[oid], value]) => [oid, value]),
      );
    });
    fc.assert(property, SEEDED);
  });

  test('a name is encoded as OpenSSL encodes it with PrintableString', async () => {
    needs('openssl', 'openssl');
    const subject =
      '/DC=net/C=US/O=A\\/B, Inc./CN=gw1+serialNumber=AB12/emailAddress=a@example.net';
    const config = '[req]\ndistinguished_name=dn\nstring_mask=nombstr\n[dn]';
    const request = await newRequest(subject, { args: ['-config', save(config)] });
    expect(parseNameText(subject)).toEqual(parseCertificateRequest(derOf(request)).subject);
  });

  test.each([
    ['CN=gw1, OU=Lab ,O=Example,', 'CN=gw1,OU=Lab,O=Example'],
    ['/C=US/O=Example/CN=gw1', 'C=US,O=Example,CN=gw1'],
    ['cn = gw1,serialNumber=AB12,E=a@example.net', 'CN=gw1,SN=AB12,emailAddress=a@example.net'],
    ['O="Example, Inc.",CN=C++', 'O=Example\\, Inc.,CN=C\\+\\+'],
    ['CN=Z\\c3\\bcrich', 'CN=Zürich'],
    ['CN=back\\\\ ,O=x', 'CN=back\\\\,O=x'],
    ['2.5.4.97=VATDE-1', '2.5.4.97=VATDE-1'],
  ])('%s is read in the order typed', (text, expected) => {
    expect(formatName(parseNameText(text))).toBe(expected);
  });

  test('SN is the serial number, as in Junos', () => {
    expect(readName(parseNameText('SN=AB12'))).toMatchObject([[{ oid: '2.5.4.5' }]]);
  });

  test.each([
    ['', 'it is empty'],
    ['gw1', '"gw1" has no "="'],
    ['O=Example, Inc.', '"Inc." has no "="'],
    ['XX=1', '"XX" is not an attribute'],
    ['CN= ', 'CN has no value'],
  ])('"%s" is refused with the cause', (text, cause) => {
    expect(() => parseNameText(text)).toThrow(cause);
  });

  test('names match across string types, case and spacing, but not order', () => {
    const utf8 = der.sequence(der.setOf([der.sequence(der.oid('2.5.4.3'), der.text('Lab  CA'))]));
    expect(isSameName(utf8, parseNameText('CN=lab ca'))).toBe(true);
    expect(isSameName(parseNameText('CN=a,O=b'), parseNameText('O=b,CN=a'))).toBe(false);
    expect(isSameName(parseNameText('CN=a\\,O=b'), parseNameText('CN=a,O=b'))).toBe(false);
  });

  test.each([
    [Tag.teletexString, '5afc'],
    [Tag.bmpString, '005a00fc'],
    [Tag.universalString, '0000005a000000fc'],
  ])('the string type %i is read', (tag, digits) => {
    const value = der.element(tag, [Buffer.from(digits, 'hex')]);
    const name = der.sequence(der.setOf([der.sequence(der.oid('2.5.4.3'), value)]));
    expect(nameValues(name, 'CN')).toEqual(['Zü']);
  });
});

describe('alternative names', () => {
  test('they are read back, and pkijs reads the same', () => {
    const property = fc.property(fc.array(altNames, { minLength: 1 }), (list) => {
      const written = encodeAltNames(list)!;
      expect(readAltNames(written)).toEqual(list);
      const types = { 1: 'email', 2: 'dns', 6: 'uri', 7: 'ip' } as Record<number, string>;
      const theirs = pkijs.AltName.fromBER(written).altNames.map(({ type, value }) => ({
        type: types[type],
        value: type === 7 ? value.valueBlock.valueHexView.join('.') : value,
      }));
      expect(theirs).toEqual(list);
    });
    fc.assert(property, SEEDED);
  });

  test('any IPv6 address is printed in a form that gives the same bytes', () => {
    const property = fc.property(bytes({ minLength: 16, maxLength: 16 }), (address) => {
      const written = der.sequence(der.element(0x87, [address]));
      expect(encodeAltNames(readAltNames(written))).toEqual(written);
    });
    fc.assert(property, SEEDED);
  });

  test('every type is read from, and written like, a request by OpenSSL', async () => {
    needs('openssl', 'openssl');
    const asked =
      'DNS:a.example,IP:2001:db8::1,email:a@a.example,URI:urn:a,otherName:1.2.3;UTF8:a,RID:1.2.3';
    const request = await newRequest('/CN=a', { extensions: [`subjectAltName=${asked}`] });
    const { altNames: written } = parseCertificateRequest(derOf(request));
    expect(readAltNames(written).map(formatAltName)).toEqual([
      'dns:a.example',
      'ip:2001:db8::1',
      'email:a@a.example',
      'uri:urn:a',
      'other:a00906022a03a0030c0161',
      'other:88022a03',
    ]);
    expect(encodeAltNames(readAltNames(written))).toEqual(written);
  });

  test('lists match across order, case and quotation marks', () => {
    const list = (...emails: string[]) =>
      canonicalAltNames(encodeAltNames(emails.map((value) => ({ type: 'email', value }))));
    expect(list('"A@x.example"', 'b@x.example')).toEqual(list('b@x.example', 'a@x.example'));
    expect(list('a@x.example')).not.toEqual(list('b@x.example'));
  });

  test.each([
    ['ip', '10.1', 'not an IP address'],
    ['ip', 'fe80::1%eth0', 'not an IP address'],
    ['dns', 'zürich.example', 'cannot be a dns name'],
  ] as const)('%s:%s is refused', (type, value, cause) => {
    expect(() => encodeAltNames([{ type, value }])).toThrow(cause);
  });

  test('a list has 1000 names at most', () => {
    const list = (count: number) => encodeAltNames(Array(count).fill({ type: 'dns', value: 'a' }));
    expect(readAltNames(list(1000))).toHaveLength(1000);
    expect(thrownBy(() => readAltNames(list(1001)))).toMatchObject({
      code: 'tooLarge',
      message: 'There are more than 1000 alternative names.',
    });
  });
});

describe('ranges of names', () => {
  test('any range is read back from how it is printed', () => {
    const ranges = fc.oneof(
      fc.tuple(fc.constantFrom('dns:', 'dns:.', 'email:', 'email:a@', 'uri:.'), fc.domain()),
      fc.tuple(fc.constant('ip:'), fc.ipV4(), fc.constant('/'), fc.nat(32)),
      fc.tuple(fc.constant('ip:'), fc.ipV6(), fc.constant('/'), fc.nat(128)),
      fc.tuple(fc.constant('directory:'), names.map(formatName)),
    );
    const property = fc.property(ranges, (pieces) => {
      const parsed = parseSubtrees([pieces.join('')]);
      expect(parseSubtrees(parsed.map(formatTaggedName))).toEqual(parsed);
    });
    fc.assert(property, SEEDED);
  });

  test.each([
    ['DNS: *.example.net', 'dns:.example.net'],
    ['email:@example.net', 'email:example.net'],
    ['ip:10.1.2.3/8', 'ip:10.0.0.0/8'],
    ['ip:192.0.2.1', 'ip:192.0.2.1/32'],
  ])('%s is %s', (text, expected) => {
    expect(parseSubtrees([text]).map(formatTaggedName)).toEqual([expected]);
  });

  test.each(['example.net', 'dns:a b', 'ip:10.0.0.0/33', 'ip:10/8'])('%s is refused', (text) => {
    expect(() => parseSubtrees([text])).toThrow('is not a range of names');
  });
});

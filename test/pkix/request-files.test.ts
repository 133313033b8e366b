import { beforeAll, expect, test } from 'vitest';
import { findCertificateRequest } from '../../lib/pkix/files.js';
import { needs } from '../support/programs.js';
import { derOf, newKey, newOutsideCa, newRequest, openssl } from './openssl.js';

let pem: string;
let der: Buffer;

if (needs('openssl', 'openssl')) {
  beforeAll(async () => {
    pem = await newRequest('/CN=gw1/O=Example', { key: newKey(1024) });
    der = derOf(pem);
  });
}

const body = () => pem.replace(/-----.*\n/g, '');
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const utf32 = (text: string) =>
  Buffer.from(Uint32Array.from(text, (each) => each.codePointAt(0)!).buffer);
const afterLine = (line: number, insert: string) =>
  pem
    .split('\n')
    .map((text, index) => (index === line ? insert + text : text))
    .join('\n');
const paste = (request = pem) =>
  [
    'admin@gw1> request security pki generate-certificate-request certificate-id gw1',
    'Generated certificate request',
    request + 'Fingerprint:',
    '0d:90:b8:d2:56:74:fc:84:59:62:b9:78:71:9c:e4:9c:54:ba:16:97 (sha1)',
    'admin@gw1> ',
  ].join('\n');

const FORMS: Record<string, () => string | Buffer | Promise<string>> = {
  PEM: () => pem,
  DER: () => der,
  'DER with a newline after it': () => Buffer.concat([der, Buffer.from('\r\n')]),
  'the NEW CERTIFICATE REQUEST label of Windows and Java': () =>
    pem.replaceAll(' CERT', ' NEW CERT'),
  'PEM after its text form': async () => (await openssl('req -text', [], pem)).stdout,
  'PEM beside its key': () => newKey() + pem,
  'PEM twice': () => pem + pem,
  'bare base64': body,
  'bare base64 on one line': () => der.toString('base64'),
  'bare base64 with spaces for line breaks': () => body().replaceAll('\n', ' '),
  'bare base64 in a terminal paste, as from Cisco IOS': () =>
    `Certificate Request follows:\n\n${body()}\n---End - This line not part of the request---\nRouter\n`,
  'bare base64 below a word that looks like it': () => `MIAMI\n${body()}`,
  'PEM without its BEGIN line': () => pem.replace(/.*\n/, ''),
  'a Junos paste': () => paste(),
  'a paste with CRLF': () => paste().replaceAll('\n', '\r\n'),
  'a paste with CR alone': () => paste().replaceAll('\n', '\r'),
  'a paste with a pager prompt': () => afterLine(3, '---(more 45%)---\r                \r'),
  'a paste with colours': () => afterLine(2, '\u001b[0m\u001b[K'),
  'a paste that the terminal wrapped': () => pem.replace(/^[^-].{39}/gm, '$&\n'),
  'PEM on one line': () => pem.replaceAll('\n', ' '),
  'PEM indented, with trailing spaces': () => pem.replace(/^.+$/gm, '\t $&\u00a0 '),
  'PEM quoted in a mail': () => pem.replace(/^/gm, '> '),
  'PEM in JSON': () => JSON.stringify({ csr: pem }),
  'PEM in JSON with escaped slashes': () => JSON.stringify({ csr: pem }).replaceAll('/', '\\/'),
  "PEM with a word processor's dashes": () => pem.replaceAll('-----', '\u2014\u2013'),
  'UTF-8 with a mark': () => Buffer.from(`\ufeff${pem}`),
  'Windows-1252': () => Buffer.from(`Zertifikat für gw1\n${pem}`, 'latin1'),
  'Windows-1252 with no-break spaces': () => Buffer.from(pem.replace(/^/gm, '\u00a0'), 'latin1'),
  'UTF-16LE with a mark': () => utf16(`\ufeff${paste()}`),
  'UTF-16LE without one': () => utf16(pem),
  'UTF-16BE with a mark': () => utf16(`\ufeff${body()}`).swap16(),
  'UTF-16BE without one': () => utf16(pem).swap16(),
  'UTF-32LE': () => utf32(`\ufeff${pem}`),
  'UTF-32BE': () => utf32(pem).swap32(),
};

test.each(Object.keys(FORMS))('a request is found in %s', async (form) => {
  const file = await FORMS[form]();
  expect(findCertificateRequest(file)).toEqual(der);
  expect(findCertificateRequest(Buffer.from(file))).toEqual(der);
});

const MISTAKES: [string, () => string | Buffer | Promise<string | Buffer>, string][] = [
  ['an empty file', () => '', 'found no PEM, DER or base64'],
  ['a private key', () => newKey(), 'found a PRIVATE KEY block'],
  ['a certificate', async () => (await newOutsideCa('/CN=a')).pem, 'found a CERTIFICATE block'],
  [
    'a certificate as DER',
    async () => derOf((await newOutsideCa('/CN=a')).pem),
    'found a certificate',
  ],
  ['a paste cut off', () => pem.slice(0, 200), 'has no END line'],
  ['a paste without its first lines', () => pem.slice(100), 'has no BEGIN line'],
  [
    'a paste with a line missing',
    () => pem.split('\n').toSpliced(3, 1).join('\n'),
    'block is cut short',
  ],
  [
    'a paste with text inside',
    () => afterLine(2, 'Dec 21 15:00 kernel: link down!\n'),
    'not all base64',
  ],
  ['two requests', async () => pem + (await newRequest('/CN=b')), 'more than one'],
];

test.each(MISTAKES)('%s is refused with the cause', async (_, make, cause) => {
  const file = await make();
  expect(() => findCertificateRequest(file)).toThrow(cause);
});

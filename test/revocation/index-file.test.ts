import { expect, test } from 'vitest';
import { readOpensslIndex } from '../../lib/pkix/openssl-index.js';

const INDEX = [
  'V\t301231235959Z\t\t01\tunknown\t/CN=gw 1',
  'E\t200101000000Z\t\t0ABC\tunknown\t/CN=expired',
  'R\t20601231235959Z\t991231235959Z,CACompromise\t80\tunknown\t/CN=M\\xC3\\xBCller',
  'R\t301231235959Z\t250102030405Z,CAkeyTime,20250101000000Z\t00FF01\tunknown\t',
  '',
].join('\n');

const ENTRIES = [
  { serial: Buffer.of(1) },
  { serial: Buffer.of(0x0a, 0xbc) },
  { serial: Buffer.of(0x80), revokedAt: new Date('1999-12-31T23:59:59Z'), reason: 'cACompromise' },
  {
    serial: Buffer.of(0xff, 1),
    revokedAt: new Date('2025-01-02T03:04:05Z'),
    reason: 'cACompromise',
    invalidSince: new Date('2025-01-01T00:00:00Z'),
  },
];

test.each([
  ['as OpenSSL writes it', INDEX],
  ['with a byte-order mark, CRLF and Ctrl-Z', `\ufeff${INDEX.replaceAll('\n', '\r\n')}\u001a`],
  ['with CR alone', INDEX.replaceAll('\n', '\r')],
  ['with comments and empty lines', `# Our CA\n\n${INDEX}\t\t\n`],
  ['with spaces for tabs', INDEX.replaceAll('\t', '    ')],
  ["with a spreadsheet's quotes", INDEX.replace(/[^\t\n]+/g, '"$&"')],
])('an index is read %s', (_, text) => {
  expect(readOpensslIndex(text)).toEqual(ENTRIES);
});

test.each([
  ['X\t301231235959Z\t\t02\tunknown\t/CN=x', 'it begins with "X"'],
  ['V\t2030-12-31\t\t02\tunknown\t/CN=x', 'the expiry "2030-12-31"'],
  ['V\t300231000000Z\t\t02\tunknown\t/CN=x', 'the expiry "300231000000Z"'],
  [
    'V\t301231235959Z\t250102030405Z\t02\tunknown\t/CN=x',
    'its state is V, yet it has a revocation',
  ],
  ['R\t301231235959Z\t\t02\tunknown\t/CN=x', 'the revocation time "02"'],
  ['R\t301231235959Z\t250102030405Z,keyTime\t02\tunknown\t/CN=x', 'the time of compromise ""'],
  ['V\t301231235959Z\t\t1.2E+11\tunknown\t/CN=x', 'the serial "1.2E+11" is not hex'],
  ['V\t301231235959Z\t\t\tunknown\t/CN=x', 'the serial "unknown" is not hex'],
  ['V\t301231235959Z\t\t02', 'it ends at the serial'],
  ['V\t301231235959Z\t\t0001\tunknown\t/CN=x', 'serial 01 is on line 1 too'],
])('the line %j is refused by its number', (line, problem) => {
  expect(() => readOpensslIndex(INDEX + line)).toThrow(`Line 5 of the index: ${problem}`);
});

test('a file that is no index at all gets a short message', () => {
  expect(() => readOpensslIndex(`${'x'.repeat(1000)}\n`.repeat(1000))).toThrow(/^.{100,600}$/);
});

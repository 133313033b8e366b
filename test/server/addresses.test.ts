import { expect, test } from 'vitest';
import { lanAddress, sourceReader } from '../../lib/runtime/addresses.js';
import { dataDirectory } from '../../lib/runtime/data-directory.js';

test.each([
  ['::ffff:192.0.2.1', undefined, '192.0.2.1'],
  ['192.0.2.1', '198.51.100.1', '192.0.2.1'],
  ['::ffff:10.0.0.5', '198.51.100.1', '198.51.100.1'],
  ['10.0.0.5', '203.0.113.9, 198.51.100.1, fd00::2', '198.51.100.1'],
  ['10.0.0.5', '198.51.100.1:4711', '198.51.100.1'],
  ['fd00::1', '[2001:db8::1]:4711', '2001:db8::1'],
  ['10.0.0.5', '198.51.100.1, <script>', '10.0.0.5'],
])('from %s, forwarded for %s, the source is %s', (peer, forwarded, source) => {
  expect(sourceReader(['10.0.0.5', 'fd00::/64'])(peer, forwarded)).toBe(source);
});

test.each(['proxy.example.net', '10.0.0.0/33', '10.0.0.0/'])('%s is refused as a proxy', (text) => {
  expect(() => sourceReader([text])).toThrow('is not an address or a network');
});

test('the LAN address is a real IPv4 one where there is one', () => {
  const lo = [{ address: '127.0.0.1', internal: true }];
  const docker0 = [{ address: '172.17.0.1' }];
  const ipv6 = [{ address: 'fe80::1' }, { address: '2001:db8::5' }];
  expect(lanAddress({ lo, docker0, eth0: [...ipv6, { address: '192.0.2.5' }] })).toBe('192.0.2.5');
  expect(lanAddress({ lo, docker0, eth0: ipv6 })).toBe('2001:db8::5');
  expect(lanAddress({ lo })).toBe('127.0.0.1');
});

test('the data directory is the flag, else the variable, else in the XDG data home', () => {
  const env = { PKILAB_DATA_DIR: '/variable', XDG_DATA_HOME: '/xdg' };
  expect(dataDirectory('/flag', env)).toBe('/flag');
  expect(dataDirectory(undefined, env)).toBe('/variable');
  expect(dataDirectory(undefined, { ...env, PKILAB_DATA_DIR: '' })).toBe('/xdg/pkilab');
  expect(dataDirectory(undefined, { XDG_DATA_HOME: 'relative' })).toMatch(
    /\.local\/share\/pkilab$/,
  );
});

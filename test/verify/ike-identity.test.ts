import { expect, it } from 'vitest';
import { checkIkeIdentity, parseIkeIdentity } from '../../lib/pkix/path/junos/ike-identity.js';
import { issue } from './hierarchy.js';

const { certificate } = await issue('DC=net,CN=gw1,OU=Lab,OU=East,O=Example,C=US', undefined, {
  dns: ['gw1.lab.example.net'],
  email: ['ops@mail.example.org'],
  ip: ['192.0.2.1', '2001:db8::1'],
});
const check = (text: string) => checkIkeIdentity(certificate, parseIkeIdentity(text));

it.for([
  'gw1.lab.example.net',
  'hostname:example.net',
  'hostname .LAB.example.net',
  'ops@mail.example.org',
  'email:example.org',
  'email:mail.example.org',
  'user-at-hostname "@mail.example.org"',
  '192.0.2.1',
  '2001:DB8:0::1',
  'inet6 2001:db8::1',
  'container:DC=net,CN=gw1,OU=Lab,OU=East,O=Example,C=US',
  'container "OU=Lab, OU=East, O=Example"',
  'wildcard:C=US,OU=East,CN=gw1',
])('matches %s', (text) => {
  expect(check(text)).toBeUndefined();
});

it.for<[string, RegExp]>([
  ['hostname:gw1.lab', /\(gw1.lab.example.net\) does not end in gw1.lab/],
  ['hostname:ample.net', /does not end in/],
  ['hostname:example.org', /does not end in/],
  ['hostname:x.gw1.lab.example.net', /does not end in/],
  ['ps@mail.example.org', /does not end in/],
  ['email:@example.org', /does not end in/],
  ['ip:192.0.2.11', /is not 192.0.2.11/],
  ['container:OU=East,OU=Lab', /together and in that order/],
  ['container:CN=gw1,O=Example', /together and in that order/],
  ['container:OU=Lab,OU=Lab', /together and in that order/],
  ['container:OU=lab', /has no OU=lab/],
  ['wildcard:O=Example,L=Oslo', /has no L=Oslo/],
  ['wildcard:O=Lab', /has no O=Lab/],
])('does not match %s', ([text, problem]) => {
  expect(check(text)).toMatchObject({
    rule: 'ikeIdentity',
    problem: expect.stringMatching(problem),
  });
});

it('does not take the common name for a host name', async () => {
  const bare = await issue('CN=gw1.example.net');
  const fault = checkIkeIdentity(bare.certificate, parseIkeIdentity('gw1.example.net'));
  expect(fault?.problem).toMatch(/has no DNS name/);
});

it.for<[string, RegExp]>([
  ['wildcard:OU=Lab,OU=East', /one value for OU/],
  ['OU=Lab', /needs its type/],
  ['container:', /it is empty/],
  ['container:XX=1', /not an attribute/],
  ['hostname:', /no DNS name/],
  ['fqdn:example.net', /no DNS name/],
  ['ip:10.1', /not an IP address/],
])('cannot read %s', ([text, message]) => {
  expect(() => parseIkeIdentity(text)).toThrow(message);
});

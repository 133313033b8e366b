import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { parseSubtrees, taggedName } from '../../lib/pkix/constraints/subtrees.js';
import { primitiveTag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { ExtensionOid } from '../../lib/pkix/extensions.js';
import { readPathCertificate } from '../../lib/pkix/path/path-certificate.js';
import { attempt } from '../../lib/pkix/path/signing.js';
import {
  chainOf,
  crlOf,
  inDays,
  issue,
  issueCa,
  lineOf,
  reasons,
  verify,
  type Holder,
} from './hierarchy.js';

const certificatesOf = (...holders: Holder[]) => holders.map(({ certificate }) => certificate);

describe('building', () => {
  it('passes over an expired edition of a CA for the renewed one', async () => {
    const root = await issueCa('CN=root');
    const old = await issueCa('CN=issuing', root, { notAfter: inDays(-1) });
    const renewed = await issueCa('CN=issuing', root, { signer: old.signer });
    const peer = await issue('CN=peer', old);
    expect(await reasons(peer)).toEqual(['expired at 1']);
    expect(await reasons(peer, { intermediates: certificatesOf(old, renewed) })).toEqual([]);
  });

  it('crosses to another root, past the self-signed one that the peer sends', async () => {
    const [ours, theirs] = [await issueCa('CN=ours'), await issueCa('CN=theirs')];
    const cross = await issueCa('CN=theirs', ours, { signer: theirs.signer });
    const { chain, failures } = await verify(await issue('CN=peer', theirs), {
      trusted: [ours.certificate],
      intermediates: certificatesOf(theirs, cross),
    });
    expect(failures).toEqual([]);
    expect(chain.slice(1)).toEqual(certificatesOf(cross, ours));
  });

  it('ends at a trusted intermediate, unless its issuer is trusted too', async () => {
    const peer = await chainOf({ pathLength: 0 }, {}, {});
    const [, issuing, root] = lineOf(peer);
    expect(await reasons(peer, { trusted: [issuing!], intermediates: [root!] })).toEqual([]);
    expect(await reasons(peer, { trusted: [issuing!, root!] })).toEqual(['pathLength at 1']);
  });

  it('names what is missing', async () => {
    const peer = await chainOf({}, {}, {});
    const problem = async (changes) => (await verify(peer, changes)).failures[0]?.problem;
    const namesake = await issueCa('CN=level 0');
    const stranger = await issueCa('CN=stranger');
    expect(await problem({ intermediates: [] })).toMatch(/"CN=level 1", is not among/);
    expect(await problem({ trusted: [namesake.certificate] })).toMatch(/has another key/);
    expect(await problem({ trusted: [stranger.certificate], intermediates: lineOf(peer) })).toMatch(
      /self-signed certificate, which is not trusted/,
    );
  });

  it('gives up on CAs that all certify one another', async () => {
    const cas = await Promise.all([...'abcdefghi'].map((name) => issueCa(`CN=${name}`)));
    const crosses = await Promise.all(
      cas.flatMap((issuer) =>
        cas
          .filter((ca) => ca !== issuer)
          .map(({ certificate, signer }) => issueCa(certificate.subject, issuer, { signer })),
      ),
    );
    const { failures } = await verify(await issue('CN=peer', cas[0]), {
      trusted: [(await issueCa('CN=stranger')).certificate],
      intermediates: certificatesOf(...crosses),
    });
    expect(failures).toMatchObject([
      { rule: 'noPath', problem: expect.stringMatching(/too many/) },
    ]);
  });
});

describe('the trusted CA', () => {
  it('must be in date, and a CA', async () => {
    expect(await reasons(await chainOf({ notAfter: inDays(-1) }, {}))).toEqual(['expired at 1']);
    expect(await reasons(await chainOf({ isCa: false, keyUsage: null }, {}))).toEqual([
      'notCa at 1',
    ]);
  });

  it('constrains names', async () => {
    const permitted = parseSubtrees(['dns:example.net', 'ip:10.0.0.0/8']);
    const under = async (names) => reasons(await chainOf({ permitted }, names));
    expect(await under({ dns: ['gw.example.net'], ip: ['10.1.1.1'] })).toEqual([]);
    expect(await under({ dns: ['gw.example.org'] })).toEqual(['nameConstraints at 0']);
    expect(await under({ ip: ['2001:db8::1'] })).toEqual(['nameConstraints at 0']);
  });
});

describe('what is not implemented is refused:', () => {
  const altName = (name: Buffer) => ({
    extensions: [{ oid: ExtensionOid.subjectAltName, critical: false, value: der.sequence(name) }],
  });

  it('a constraint on a kind of name that cannot be compared', async () => {
    const tag = primitiveTag(8);
    const permitted = [{ type: 'other' as const, tag, content: Buffer.of(42) }];
    const registeredId = altName(der.element(tag, [Buffer.of(42, 1)]));
    expect(await reasons(await chainOf({ permitted }, registeredId))).toEqual(['unsupported at 0']);
    expect(await reasons(await chainOf({ permitted }, {}))).toEqual([]);
  });

  it.for(['urn:example:1', 'http://192.0.2.1/'])(
    'the constrained URI %s, which has no host name',
    async (uri) => {
      const excluded = [taggedName('uri', Buffer.from('.example.net'))];
      const peer = await chainOf({ excluded }, altName(der.text(uri, primitiveTag(6))));
      expect(await reasons(peer)).toEqual(['unsupported at 0']);
    },
  );

  it('a subtree with a maximum', async () => {
    const subtree = der.sequence(
      der.text('example.net', primitiveTag(2)),
      der.integer(1, primitiveTag(1)),
    );
    const value = der.sequence(der.tagged(0, subtree));
    const extensions = [{ oid: ExtensionOid.nameConstraints, critical: true, value }];
    expect(await reasons(await chainOf({ extensions }, {}))).toEqual(['unsupported at 1']);
  });
});

describe('several CRLs of one CA', async () => {
  const peer = await chainOf({}, {});
  const ca = peer.issuer!;
  const { serial } = peer.certificate;
  const older = await crlOf(ca, [], { thisUpdate: inDays(-2) });

  it('go by the newest, in whatever order they come', async () => {
    const newer = await crlOf(ca, [{ serial }], { number: 2 });
    expect(await reasons(peer, { crls: [older, newer] })).toEqual(['revoked at 0']);
    expect(await reasons(peer, { crls: [newer, older] })).toEqual(['revoked at 0']);
  });

  it('lift a hold by the higher number within one second', async () => {
    const held = await crlOf(ca, [{ serial, reason: 'certificateHold' }]);
    const released = await crlOf(ca, [], { number: 2 });
    expect(await reasons(peer, { crls: [held] })).toEqual(['revoked at 0']);
    expect(await reasons(peer, { crls: [held, released] })).toEqual([]);
  });

  it('do not fall back on an older one when the newest cannot be read', async () => {
    const damaged = await crlOf(ca, [], { number: 2, entries: [der.sequence(der.NULL)] });
    expect(await reasons(peer, { crls: [older, damaged] })).toEqual(['crlMalformed at 0']);
  });

  it('do not pass over a delta whose base is missing', async () => {
    const delta = await crlOf(ca, [{ serial }], { number: 6, baseNumber: 5 });
    expect(await reasons(peer, { crls: [older, delta] })).toEqual(['crlDeltaBase at 0']);
  });

  it('warn of a delta that was not seen', async () => {
    const crls = [await crlOf(ca, [], { deltaUrl: 'http://ca.invalid/delta.crl' })];
    expect((await verify(peer, { crls })).warnings[0]?.message).toMatch(
      /delta CRL, which was not seen/,
    );
  });
});

it('accepts no certificate with a bit changed, and fails only in its own words', async () => {
  const peer = await chainOf({}, { dns: ['gw.example.net'], policies: ['2.999.1'] });
  const original = peer.certificate.der;
  const flips = fc.tuple(fc.nat(original.length - 1), fc.nat(7), fc.boolean());
  const isRejected = fc.asyncProperty(flips, async ([offset, bit, junos]) => {
    const bytes = Buffer.from(original);
    bytes[offset]! ^= 1 << bit;
    const certificate = attempt(() => readPathCertificate(bytes, 'a file'));
    if (certificate instanceof PkilabError) return;
    expect(await reasons(peer, { certificate, junos })).not.toEqual([]);
  });
  await fc.assert(isRejected, { numRuns: 1000 });
});

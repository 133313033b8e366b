import { describe, expect, it } from 'vitest';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { ANY_POLICY } from '../../lib/pkix/extensions.js';
import { INHIBIT_ANY_POLICY } from '../../lib/pkix/path/extensions.js';
import {
  chainOf,
  crlOf,
  issue,
  issueCa,
  lineOf,
  reasons,
  verify,
  type Traits,
} from './hierarchy.js';

const junos = { junos: true };
const plain = (count: number): Traits[] => Array(count).fill({});

it('takes ten certificates in a chain and not eleven, counted from the CA that is trusted', async () => {
  expect(await reasons(await chainOf(...plain(10)), junos)).toEqual([]);
  const peer = await chainOf(...plain(11));
  expect(await reasons(peer)).toEqual([]);
  expect(await reasons(peer, junos)).toEqual(['junosChainLength at 0']);
  expect(await reasons(peer, { ...junos, trusted: [lineOf(peer)[5]!] })).toEqual([]);
});

describe('key usage', () => {
  it.for<[Traits['keyUsage'], string[]]>([
    [null, []],
    [['digitalSignature'], []],
    [['nonRepudiation'], []],
    [['keyEncipherment', 'keyAgreement'], ['junosKeyUsage at 0']],
  ])('of a peer: %j', async ([keyUsage, expected]) => {
    const peer = await chainOf({}, { keyUsage });
    expect(await reasons(peer, junos)).toEqual(expected);
    expect(await reasons(peer)).toEqual([]);
  });

  it('of a CA has keyCertSign', async () => {
    const underSilentCa = await chainOf({}, { keyUsage: null }, {});
    expect(await reasons(underSilentCa)).toEqual([]);
    expect(await reasons(underSilentCa, junos)).toEqual(['junosKeyUsage at 1']);
    expect(await reasons(await chainOf({ keyUsage: ['cRLSign'] }, {}), junos)).toEqual([
      'keyCertSign at 1',
    ]);
  });

  it('of a CA has cRLSign for its CRL to count', async () => {
    const peer = await chainOf({ keyUsage: ['keyCertSign'] }, {});
    const { failures, warnings } = await verify(peer, junos);
    expect(failures).toEqual([]);
    expect(warnings.map(({ message }) => message).join()).toMatch(
      /no CRL distribution.*lacks cRLSign/,
    );
    expect(await reasons(peer, { ...junos, crls: [await crlOf(peer.issuer!)] })).toEqual([
      'crlSigner at 0',
    ]);
  });
});

describe('path length', () => {
  it.for<[string, (number | undefined)[], string[]]>([
    ["the root's own limit applies", [1, undefined, undefined], ['pathLength at 1']],
    ['and may be used up', [2, undefined, undefined], []],
    ['a lower limit further down takes over', [5, 0, undefined], ['pathLength at 1']],
    ['a higher one is ignored', [1, 5, undefined], ['pathLength at 1']],
  ])('%s', async ([, limits, expected]) => {
    const peer = await chainOf(...limits.map((pathLength) => ({ pathLength })), {});
    expect(await reasons(peer, junos)).toEqual(expected);
  });
});

describe('policies', () => {
  const [A, B] = ['2.999.1', '2.999.2'];
  const a = { policies: [A] };
  const b = { policies: [B] };
  const skip = (requireExplicitPolicy: number, traits: Traits = {}) => ({
    requireExplicitPolicy,
    ...traits,
  });

  it.for<[string, Traits[], string[]]>([
    ['are not checked until a CA requires it', [{}, a, b], []],
    ['the root is exempt', [skip(0, b), {}, {}], []],
    ['skipCerts 0 starts at that certificate', [{}, skip(0), a], ['junosPolicy at 1']],
    ['one common OID is enough', [b, skip(0, { policies: [A, B] }), a, a], []],
    ['and is needed down to the peer', [{}, skip(0, a), a, b], ['junosPolicy at 0']],
    ['skipped certificates need none', [{}, skip(2), b, a, a], []],
    ['the first one after them does', [{}, skip(2), a, {}, a], ['junosPolicy at 1']],
    ['skipCerts may reach just the peer', [{}, skip(1), {}], ['junosPolicy at 0']],
    ['or beyond it', [{}, skip(2), {}], []],
    [
      'a lower skipCerts further down takes over',
      [{}, skip(9), skip(0, a), b],
      ['junosPolicy at 0'],
    ],
    ['a higher one does not', [{}, skip(1), skip(9, a), b], ['junosPolicy at 0']],
  ])('with none listed: %s', async ([, levels, expected]) => {
    expect(await reasons(await chainOf(...levels), junos)).toEqual(expected);
  });

  it('differ from RFC 5280, which also wants them in the skipped certificates', async () => {
    expect(await reasons(await chainOf({}, skip(2), b, a, a))).toEqual(['policy at 3']);
  });

  it('bind a trusted CA that is no root', async () => {
    const peer = await chainOf({}, skip(0, a), b);
    const trusted = [peer.issuer!.certificate];
    expect(await reasons(peer, { ...junos, trusted })).toEqual(['junosPolicy at 0']);
  });

  it.for<[string, Traits[], string[]]>([
    ['the chain carries one of them', [{}, a, a], []],
    ['it carries another', [{}, b, b], ['junosPolicy at 1']],
    ['it carries none', [{}, {}], ['junosPolicy at 0']],
    ['only the root carries it', [a, b], ['junosPolicy at 0']],
    ['requireExplicitPolicy is ignored', [{}, skip(9), a], ['junosPolicy at 1']],
  ])('with some listed: %s', async ([, levels, expected]) => {
    const policyOids = ['2.999.9', A];
    expect(await reasons(await chainOf(...levels), { ...junos, policyOids })).toEqual(expected);
  });

  it('pass with a warning by anyPolicy, and are refused where it is inhibited', async () => {
    const any = skip(0, { policies: [ANY_POLICY] });
    const { failures, warnings } = await verify(await chainOf({}, any, a), junos);
    expect(failures).toEqual([]);
    expect(warnings[0]?.message).toMatch(/relies on its anyPolicy/);

    const extensions = [{ oid: INHIBIT_ANY_POLICY, critical: true, value: der.integer(0) }];
    const inhibited = await chainOf({}, { ...a, extensions }, any, a);
    expect(await reasons(inhibited, { ...junos, policyOids: [A] })).toEqual(['unsupported at 1']);
  });
});

describe('issuer and subject', () => {
  const { printableString: printable, utf8String: utf8 } = Tag;
  const name = (value: string, tag: number) =>
    der.sequence(der.setOf([der.sequence(der.oid('2.5.4.3'), der.text(value, tag))]));

  it.for<[string, Buffer, Buffer, RegExp | undefined]>([
    [
      'PrintableString ignores case and spaces',
      name('Lab CA', printable),
      name(' LAB   ca ', printable),
      undefined,
    ],
    [
      'string types never match',
      name('Lab CA', printable),
      name('Lab CA', utf8),
      /as UTF8String.*as PrintableString/,
    ],
    ['UTF8String matches itself', name('Lab CA', utf8), name('Lab CA', utf8), undefined],
    ['and minds case', name('Lab CA', utf8), name('lab ca', utf8), /"lab ca".*"Lab CA"/],
  ])('%s', async ([, subject, issuerName, problem]) => {
    const peer = await issue('CN=peer', await issueCa(subject), { issuerName });
    expect(await reasons(peer)).toEqual([]);
    const { failures } = await verify(peer, junos);
    const expected = problem && {
      rule: 'junosNameEncoding',
      problem: expect.stringMatching(problem),
    };
    expect(failures).toMatchObject(expected ? [expected] : []);
  });
});

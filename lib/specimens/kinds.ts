// Every kind of specimen, with the verdict that it deserves. This is plain data, so a command or a
// test can read it without a server. services/ca/specimens/recipes.ts says how each is made.
import type { Rule } from '../pkix/path/findings.js';

export const SPECIMEN_GROUPS = ['valid', 'status', 'certificate', 'chain'] as const;
export const SPECIMEN_VERDICTS = ['accepted', 'refused'] as const;
export const SPECIMEN_ISSUERS = ['authority', 'fresh'] as const;
export const SPECIMEN_DEPENDENCIES = ['method', 'settings'] as const;

export type SpecimenVerdict = (typeof SPECIMEN_VERDICTS)[number];
/** Straight under the authority, or under a throwaway CA that no gateway has seen before. */
export type SpecimenIssuer = (typeof SPECIMEN_ISSUERS)[number];

export interface SpecimenKind {
  name: SpecimenKindName;
  group: (typeof SPECIMEN_GROUPS)[number];
  summary: string;
  /** Both are the verdicts of a validator that demands a good status, by CRL and by OCSP. */
  rfc5280: SpecimenVerdict;
  junos: SpecimenVerdict;
  /** The rule that `pkilab verify` finds broken. Absent where it is accepted. */
  rfc5280Rule?: Rule;
  junosRule?: Rule;
  /**
   * Set where a sound device may give the other verdict: by its method of checking revocation, or
   * by another setting. A test should then report what it saw, and not judge it.
   */
  dependsOn?: (typeof SPECIMEN_DEPENDENCIES)[number];
  /** When that happens. */
  caveat?: string;
  /** The issuer unless another is asked for. Absent where the kind fixes its chain. */
  issuer?: SpecimenIssuer;
  /** Set where the kind fixes its key. An ECDSA one may be asked for on another curve. */
  key?: 'rsa-1024' | 'ec-p256';
}

type Entry = Omit<SpecimenKind, 'name' | 'group'>;
type Verdicts = Pick<Entry, 'rfc5280' | 'junos' | 'rfc5280Rule' | 'junosRule'>;

const ACCEPTED: Verdicts = { rfc5280: 'accepted', junos: 'accepted' };

function refused(rfc5280Rule: Rule, junosRule = rfc5280Rule): Verdicts {
  return { rfc5280: 'refused', junos: 'refused', rfc5280Rule, junosRule };
}

function refusedByJunos(junosRule: Rule): Verdicts {
  return { rfc5280: 'accepted', junos: 'refused', junosRule };
}

const VALID = {
  good: { summary: 'A sound certificate', ...ACCEPTED, issuer: 'authority' },
  'no-key-usage': { summary: 'It has no key usage extension', ...ACCEPTED, issuer: 'authority' },
  'other-branch': {
    summary: "It is under a new intermediate of the authority's root",
    ...ACCEPTED,
  },
  'longest-chain': { summary: 'Its chain has 10 certificates, the root included', ...ACCEPTED },
  'ec-chain': {
    summary: 'It and its issuer have ECDSA keys on named curves',
    ...ACCEPTED,
    key: 'ec-p256',
  },
} satisfies Record<string, Entry>;

const STATUS = {
  revoked: { summary: 'It is revoked for keyCompromise', ...refused('revoked'), issuer: 'fresh' },
  'on-hold': { summary: 'It is on hold', ...refused('revoked'), issuer: 'fresh' },
  'unknown-serial': {
    summary: 'OCSP answers that its serial is unknown',
    ...refused('ocspUnknown'),
    dependsOn: 'method',
    caveat: 'A CRL cannot show this, and a device can be set to accept the status unknown.',
    issuer: 'fresh',
  },
  'revoked-intermediate': {
    summary: 'Its issuer is revoked for cACompromise',
    ...refused('revoked'),
    issuer: 'fresh',
  },
  'no-revocation-urls': {
    summary: 'It names no CRL and no OCSP responder',
    ...refused('statusMissing'),
    dependsOn: 'settings',
    caveat:
      'Its status is good, so a device accepts it if it has a URL of its own, or does without a status.',
    issuer: 'fresh',
  },
} satisfies Record<string, Entry>;

const CERTIFICATE = {
  expired: { summary: 'It expired a day ago', ...refused('expired'), issuer: 'authority' },
  'not-yet-valid': {
    summary: 'It begins a day after the specimen has run out',
    ...refused('notYetValid'),
    issuer: 'authority',
  },
  'untrusted-root': {
    summary: 'It is under a new root, which is sent along',
    ...refused('noPath'),
  },
  'bad-signature': {
    summary: 'One bit of its signature is flipped',
    ...refused('signature'),
    issuer: 'authority',
  },
  'altered-key': {
    summary: 'Its key is one bit off the key that was signed, and the private key fits it',
    ...refused('signature'),
    issuer: 'authority',
  },
  'damaged-encoding': {
    summary: 'Its first byte is changed, so that it is no certificate',
    ...refused('encoding'),
    issuer: 'authority',
  },
  'wrong-key-usage': {
    summary: 'Its key usage allows no signatures',
    ...refusedByJunos('junosKeyUsage'),
    issuer: 'authority',
  },
  'unknown-critical-extension': {
    summary: 'It has a critical extension that nobody knows',
    ...refused('criticalExtension'),
    issuer: 'authority',
  },
  'sha1-signature': {
    summary: 'It is signed with SHA-1',
    ...ACCEPTED,
    dependsOn: 'settings',
    caveat: 'RFC 5280 and Juniper set no floor for digests, but many devices refuse SHA-1.',
  },
  'md5-signature': {
    summary: 'It is signed with MD5',
    ...ACCEPTED,
    dependsOn: 'settings',
    caveat: 'RFC 5280 and Juniper set no floor for digests, but most devices refuse MD5.',
  },
  'weak-key': {
    summary: 'Its key is RSA of 1024 bits',
    ...ACCEPTED,
    dependsOn: 'settings',
    caveat:
      "RFC 5280 sets no floor and Juniper's examples use this size, but many devices refuse it.",
    issuer: 'authority',
    key: 'rsa-1024',
  },
} satisfies Record<string, Entry>;

const CHAIN = {
  'missing-intermediate': {
    summary: 'Its issuer is not sent, and it names no URL to fetch that from',
    ...refused('noPath'),
  },
  'expired-intermediate': { summary: 'Its issuer expired a day ago', ...refused('expired') },
  'issuer-not-ca': { summary: 'Its issuer has CA:FALSE', ...refused('notCa') },
  'issuer-without-constraints': {
    summary: 'Its issuer has no basic constraints',
    ...refused('notCa'),
  },
  'issuer-without-cert-sign': {
    summary: "Its issuer's key usage lacks keyCertSign",
    ...refused('keyCertSign'),
  },
  'issuer-without-crl-sign': {
    summary: "Its issuer's key usage lacks cRLSign, and it names only a CRL",
    ...refused('crlSigner'),
    dependsOn: 'method',
    caveat:
      'A device accepts it if it asks an OCSP URL of its own, or does without a status. One that takes only OCSP never sees the defect.',
  },
  'explicit-curve-issuer': {
    summary: "Its issuer's key spells out P-256 instead of naming it",
    ...refused('explicitCurve'),
  },
  'path-length-exceeded': {
    summary: 'Its issuer is below a CA whose path length is 0',
    ...refused('pathLength'),
  },
  'name-constraint-violated': {
    summary: 'Its subject is outside the names that its issuer permits',
    ...refused('nameConstraints'),
  },
  'no-common-policy': {
    summary: 'Its issuer requires a policy, and it has another',
    ...refused('policy', 'junosPolicy'),
  },
  'issuer-name-encoding': {
    summary: "It spells its issuer's name as UTF8String, and the issuer as PrintableString",
    ...refusedByJunos('junosNameEncoding'),
  },
  'chain-too-long': {
    summary: 'Its chain has 11 certificates, the root included',
    ...refusedByJunos('junosChainLength'),
  },
} satisfies Record<string, Entry>;

export type SpecimenKindName =
  keyof typeof VALID | keyof typeof STATUS | keyof typeof CERTIFICATE | keyof typeof CHAIN;

function kindsIn(group: SpecimenKind['group'], entries: Record<string, Entry>): SpecimenKind[] {
  return Object.entries(entries).map(([name, entry]) => ({
    name: name as SpecimenKindName,
    group,
    ...entry,
  }));
}

export const SPECIMEN_KINDS: readonly SpecimenKind[] = [
  ...kindsIn('valid', VALID),
  ...kindsIn('status', STATUS),
  ...kindsIn('certificate', CERTIFICATE),
  ...kindsIn('chain', CHAIN),
];

export const SPECIMEN_KIND_NAMES: readonly SpecimenKindName[] = SPECIMEN_KINDS.map(
  ({ name }) => name,
);

const BY_NAME = Object.fromEntries(SPECIMEN_KINDS.map((kind) => [kind.name, kind]));

export function specimenKind(name: SpecimenKindName): SpecimenKind {
  return BY_NAME[name] as SpecimenKind;
}

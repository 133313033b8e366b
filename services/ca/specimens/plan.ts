// Step 1: decide what a specimen's chain looks like under this authority, or say why it cannot be.
import { addTime, wholeSeconds } from '../../../lib/base/clock.js';
import { parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { SpecimenRequest } from '../../../lib/contract/specimens.js';
import { altNamesFromLists, encodeAltNames } from '../../../lib/pkix/alt-names.js';
import { isSelfSigned, parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import { DEFAULT_KEY, KEY_KINDS } from '../../../lib/pkix/key-kinds.js';
import { agentKeyFor } from '../../../lib/pkix/keys.js';
import { formatName } from '../../../lib/pkix/names.js';
import { MAX_CHAIN_LENGTH } from '../../../lib/pkix/path/junos/chain.js';
import { specimenKind, type SpecimenKind } from '../../../lib/specimens/kinds.js';
import type { Catalog, CertifiedAuthority } from '../../../lib/store/catalog.js';
import { chooseProfile } from '../issuance/issue.js';
import { certified, usableIssuer } from '../issuance/issuer.js';
import { chainLimitsOf, type ChainLimits } from '../issuance/policy-chain.js';
import {
  checkNameConstraints,
  nameWarnings,
  serverNameWarnings,
  type Names,
} from '../issuance/policy-names.js';
import { policiesOf } from '../issuance/policy.js';
import { SpecimenNames } from './names.js';
import { RECIPES, type CaQuirks, type LeafQuirks, type Recipe } from './recipes.js';

const USUAL_LIFETIME = '1d';

export type PlannedCa = CaQuirks & { name: string; subject: Buffer; key: string };
export type PlannedLeaf = LeafQuirks & Names & { key: string };

export interface Plan {
  kind: SpecimenKind;
  authority: CertifiedAuthority;
  /** Who signs the top of the specimen. Undefined if it has a root of its own. */
  parent: CertifiedAuthority | undefined;
  /** The parent's certificate and those above it. */
  above: Certificate[];
  /** From the top down. */
  cas: PlannedCa[];
  leaf: PlannedLeaf;
  /** Those of the authority's devices, so that a gateway which lists policies takes a specimen. */
  policies: string[];
  /** A range of subjects that the leaf is not in. */
  otherNames: Buffer;
  /** The leaf names a second OCSP URL. */
  hasSpareResponder: boolean;
  /** In milliseconds. */
  lifetime: number;
  warnings: string[];
}

/** The CAs that a specimen hangs under, and what they allow. */
interface Site {
  parent: CertifiedAuthority | undefined;
  above: Certificate[];
  limits: ChainLimits;
}

const NO_LIMITS: ChainLimits = {
  links: [],
  pathLength: Infinity,
  policies: undefined,
  requiresPolicy: false,
};

export function planSpecimen(catalog: Catalog, request: SpecimenRequest, now: Date): Plan {
  const kind = specimenKind(request.kind);
  const recipe = RECIPES[kind.name];
  const named = catalog.authority(request.authority);
  const successor = catalog.issuerFor(named);
  // Unlike an enrollment it does not follow a rollover, since a device may trust only the old CA.
  const authority = usableIssuer(catalog, request.authority ? named : successor, now);
  const warnings: string[] = [];
  if (authority.id !== successor.id) {
    warnings.push(
      `"${named.name}" has rolled over to "${successor.name}". This is under the old one.`,
    );
  }

  const site = siteFor(catalog, authority, recipe);
  const ownLimits = chainLimitsOf(catalog, authority);
  const names = new SpecimenNames(ownLimits);
  const { publicKey } = authority.certificate;
  // A kind that signs without a digest would make a sound signature in place of the weak one.
  const usualKey =
    recipe.leaf?.digest && publicKey.kind.pure ? DEFAULT_KEY : agentKeyFor(publicKey);
  const cas = chooseCas(kind, request, site, warnings).map((quirks, index) => ({
    key: usualKey,
    ...quirks,
    ...names.ca(index + 1),
  }));
  const leaf = {
    ...recipe.leaf,
    subject: names.leaf(kind.name, request.subject),
    altNames: encodeAltNames(altNamesFromLists(request)),
    key: chooseKey(kind, request),
  };
  warnings.push(...nameWarnings(leaf), ...serverNameWarnings(site.limits, leaf));
  checkNameConstraints(site.limits, leaf, 'endEntity');
  for (const { subject } of cas) checkNameConstraints(site.limits, { subject }, 'authority');

  return {
    kind,
    authority,
    parent: site.parent,
    above: site.above,
    cas,
    leaf,
    policies: policiesOf(chooseProfile(catalog, authority), ownLimits),
    otherNames: names.others(),
    hasSpareResponder: request.spareResponder ?? false,
    lifetime: parseDuration(request.lifetime ?? USUAL_LIFETIME),
    warnings,
  };
}

export function unfitAuthority({ name }: { name: string }, why: string, hint: string): PkilabError {
  return new PkilabError('authorityUnusable', `No "${name}" specimen can be made: ${why}`, {
    hint,
  });
}

function siteFor(catalog: Catalog, authority: CertifiedAuthority, { under }: Recipe): Site {
  if (under === 'nothing') return { parent: undefined, above: [], limits: NO_LIMITS };
  const parent = under === 'root' ? rootOf(catalog, authority) : authority;
  const above = catalog.chain(parent).map(parseCertificate);
  return { parent, above, limits: chainLimitsOf(catalog, parent) };
}

function rootOf(catalog: Catalog, authority: CertifiedAuthority): CertifiedAuthority {
  const top = certified(catalog.ancestry(authority).at(-1) ?? authority);
  const refuse = (why: string, hint: string) => unfitAuthority({ name: 'other-branch' }, why, hint);
  if (!isSelfSigned(top.certificate)) {
    throw refuse(
      `the root above "${authority.name}" is an outside CA, whose key is not here.`,
      'For a new intermediate below the authority itself, make "good" with a fresh issuer.',
    );
  }
  return top;
}

function chooseCas(
  kind: SpecimenKind,
  request: SpecimenRequest,
  site: Site,
  warnings: string[],
): CaQuirks[] {
  const { cas = [], chainLength } = RECIPES[kind.name];
  if (!kind.issuer && request.issuer === 'authority') {
    throw new PkilabError('invalidArgument', `"${kind.name}" needs a CA of its own.`, {
      hint: 'Leave the issuer out.',
    });
  }
  if (chainLength) return fillChain(kind, chainLength, site, warnings);

  if (kind.issuer && (request.issuer ?? kind.issuer) === 'fresh') {
    const why = lackOfRoom(site, cas.length + 1);
    if (!why) return [{}, ...cas];
    // Only a kind's own preference gives way to the authority's limits.
    if (request.issuer) throw noRoom(kind, why);
    warnings.push(`It has no fresh CA, since ${why}`);
  }
  const why = lackOfRoom(site, cas.length);
  if (why) throw noRoom(kind, why);
  if (hasRevocation(RECIPES[kind.name])) {
    warnings.push(
      `A device that holds an earlier CRL of "${site.parent?.name}" accepts it until it fetches a new one.`,
    );
  }
  return cas;
}

function hasRevocation({ cas = [], leaf }: Recipe): boolean {
  return [leaf, ...cas].some((quirks) => quirks?.revokedFor);
}

function fillChain(kind: SpecimenKind, length: number, site: Site, warnings: string[]): CaQuirks[] {
  const top = site.above.at(-1);
  if (top && !isSelfSigned(top)) {
    throw unfitAuthority(
      kind,
      `the chain is not known above "${formatName(top.subject)}", so it cannot be counted.`,
      'Add the CAs above it with pkilab ca install.',
    );
  }
  if (site.above.length > 1) {
    warnings.push(
      'The chain is counted from the root. It is shorter for a device that trusts a CA below that.',
    );
  }
  const count = Math.max(0, length - site.above.length - 1);
  const why = lackOfRoom(site, count, length);
  if (why) throw noRoom(kind, why);
  return Array.from({ length: count }, () => ({}));
}

function noRoom(kind: SpecimenKind, why: string): PkilabError {
  return unfitAuthority(
    kind,
    why,
    'Use an authority nearer the root, or with a greater path length.',
  );
}

/** Why this many CAs do not fit between the site and a leaf, if they do not. */
function lackOfRoom(site: Site, count: number, longest = MAX_CHAIN_LENGTH): string | undefined {
  const { pathLength } = site.limits;
  if (count > pathLength) {
    const wanted = count === 1 ? 'a CA' : `${count} CAs`;
    return `that takes ${wanted} below "${site.parent?.name}", where the path length allows ${Math.max(pathLength, 0)}.`;
  }
  const length = site.above.length + count + 1;
  if (length <= longest) return undefined;
  return `its chain would have ${length} certificates, and an SRX takes ${MAX_CHAIN_LENGTH}.`;
}

function chooseKey({ name, key: fixed }: SpecimenKind, { key: asked }: SpecimenRequest): string {
  if (!fixed || !asked) return asked ?? fixed ?? DEFAULT_KEY;
  if ([fixed, asked].every((label) => label.startsWith(KEY_KINDS.ec.labelPrefix))) return asked;
  throw new PkilabError('invalidArgument', `"${name}" has an ${fixed} key, and not ${asked}.`, {
    hint: 'Leave the key out.',
  });
}

/** Until when a specimen that is signed now has its one defect and no other. */
export function expiryOf({ lifetime, above }: Pick<Plan, 'lifetime' | 'above'>, now: Date): Date {
  const ends = [wholeSeconds(addTime(now, lifetime)), ...above.map(({ notAfter }) => notAfter)];
  return new Date(Math.min(...ends.map((end) => end.getTime())));
}

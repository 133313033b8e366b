import { PkilabError } from '../../../../lib/base/errors.js';
import type {
  CertificateFound,
  CertificateQuery,
  NextCa,
  ScepAddress,
  ScepAuthority,
} from '../../../../lib/contract/scep.js';
import { encodeCertificateBundle } from '../../../../lib/pkix/cms/bundle.js';
import { signContent } from '../../../../lib/pkix/cms/signed-data.js';
import type { Authority, Catalog, CertifiedAuthority } from '../../../../lib/store/catalog.js';
import { findCertificate } from '../../../../lib/store/certificates.js';
import type { Ca } from '../../context.js';
import { issuersNamed } from '../../issuance/agents.js';
import { certified, keyOf } from '../../issuance/issuer.js';
import { raFor, usesRa } from './ra.js';

export function servesScep(authority: Authority): authority is CertifiedAuthority {
  return authority.purpose === 'issuing' && authority.certificate !== undefined;
}

/** The authority that the path names, else the one that the device names, else the default. */
export function addressed(catalog: Catalog, address: ScepAddress): CertifiedAuthority {
  const authority = catalog.authority(address.authority ?? nameLike(catalog, address.identity));
  if (authority.purpose === 'issuing') return certified(authority);
  throw new PkilabError(
    'authorityUnusable',
    `Authority "${authority.name}" is here for OCSP only, and issues nothing.`,
    { hint: "Put another authority's URL into the enrollment url of the ca-profile." },
  );
}

function nameLike(catalog: Catalog, identity: string | undefined): string | undefined {
  const names = catalog.authorities.filter(servesScep).map(({ name }) => name);
  return (
    names.find((name) => name === identity) ??
    names.find((name) => name.toLowerCase() === identity?.toLowerCase())
  );
}

export async function describeAuthority(ca: Ca, address: ScepAddress): Promise<ScepAuthority> {
  const catalog = await ca.catalog();
  const authority = presentedFor(catalog, addressed(catalog, address));
  return {
    name: authority.name,
    algorithms: catalog.issuerFor(authority).settings.algorithms,
    mayHaveFault: catalog.mayHaveFault('scep', ca.clock.now()),
    raCertificates: await raCertificates(ca, catalog, authority),
    chain: catalog.chain(authority),
  };
}

/**
 * After a rollover the old URL presents the successor, which now issues there. But an SRX fetches
 * each CA of a chain from that CA's URL, so one with working CAs below it still presents itself.
 */
function presentedFor(catalog: Catalog, authority: CertifiedAuthority): CertifiedAuthority {
  const anchorsOthers = catalog.authorities.some(
    (each) => !each.retiredAt && !each.revokedAt && catalog.ancestry(each).includes(authority),
  );
  return anchorsOthers ? authority : certified(catalog.issuerFor(authority));
}

async function raCertificates(
  ca: Ca,
  catalog: Catalog,
  authority: CertifiedAuthority,
): Promise<Buffer[]> {
  if (!usesRa(authority)) return [];
  const { signing, encryption } = await raFor(ca, catalog, authority);
  return [signing.certificate.der, encryption.certificate.der];
}

/** Signed here in whole, so that no front end can offer devices a CA of its own choosing. */
export async function signNextCa(ca: Ca, address: ScepAddress): Promise<NextCa> {
  const catalog = await ca.catalog();
  const { authority, successor } = findSuccession(catalog, addressed(catalog, address));
  const next = [...(await raCertificates(ca, catalog, successor)), successor.certificate.der];
  const message = await signContent(encodeCertificateBundle(next), {
    signer: await keyOf(ca.keys, authority),
    certificate: authority.certificate,
    digest: authority.settings.signatureHash,
    // RFC 8894 §4.7.1 puts them into the content; some clients look beside the signer instead.
    otherCertificates: next,
  });
  return { authority: authority.name, successor: successor.name, message };
}

/** The rollover that is under way, or else the one that a late device has missed. */
function findSuccession(catalog: Catalog, named: CertifiedAuthority) {
  const current = certified(catalog.issuerFor(named));
  if (current.successorId !== null) {
    return { authority: current, successor: certified(catalog.authorityById(current.successorId)) };
  }
  if (current !== named) return { authority: named, successor: current };
  throw new PkilabError('notFound', `Authority "${named.name}" has no successor.`, {
    hint: `Nothing is wrong, unless a rollover was meant: pkilab ca rollover ${named.name}`,
  });
}

/** Looks among the authority, those that it succeeds or that succeed it, and those above them. */
export async function findIssuedBy(ca: Ca, query: CertificateQuery): Promise<CertificateFound> {
  const catalog = await ca.catalog();
  const named = addressed(catalog, query);
  const related = [named, ...catalog.lineage(named)].flatMap((each) => catalog.ancestry(each));
  const issuers = issuersNamed(catalog, [...new Set(related)].filter(servesScep), query.issuer);

  for (const { id, name, certificate } of issuers) {
    const row = await findCertificate(ca.database, id, query.serial);
    if (row && row.kind !== 'specimen') return { issuer: name, certificate: row.der };
    const isOwn = certificate.serial.equals(query.serial);
    if (isOwn && certificate.issuer.equals(certificate.subject)) {
      return { issuer: name, certificate: certificate.der };
    }
  }
  return { issuer: issuers[0]?.name };
}

// The CAs that a device needs, and how it can get the certificate of each.
import { PkilabError } from '../../../lib/base/errors.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import type { Ca } from '../context.js';
import { certified } from '../issuance/issuer.js';
import { describeAuthority } from '../protocols/scep/authority.js';

export interface ChainLink {
  /** Undefined for a CA outside this lab. */
  authority?: Authority;
  certificate: Certificate;
}

/** The authority first, the root last. */
export function chainOf(catalog: Catalog, issuer: Authority): [ChainLink, ...ChainLink[]] {
  const linkOf = (authority: Authority) => ({
    authority,
    certificate: certified(authority).certificate,
  });
  const ancestry = catalog.ancestry(issuer);
  const outside = ancestry.flatMap(({ outsideCertificates }) => outsideCertificates);
  return [
    linkOf(issuer),
    ...ancestry.slice(1).map(linkOf),
    ...outside.map((certificate) => ({ certificate })),
  ];
}

export function hasLink(links: readonly ChainLink[], { certificate }: ChainLink): boolean {
  return links.some((each) => each.certificate.der.equals(certificate.der));
}

/** Each link once, in the order given, but none of `except`. */
export function distinctLinks(
  links: readonly ChainLink[],
  except: readonly ChainLink[] = [],
): ChainLink[] {
  return links.filter((link, at) => !hasLink([...except, ...links.slice(0, at)], link));
}

/** The successor that is ready to take over from the present issuer. */
export function stagedSuccessor(catalog: Catalog, authority: Authority): Authority | undefined {
  const { successorId } = catalog.issuerFor(authority);
  const successor = successorId === null ? undefined : catalog.authorityById(successorId);
  return successor?.certificate ? successor : undefined;
}

/**
 * The RA certificates that GetCACert sends along with this CA's. Undefined if it does not send this
 * CA at all, as the URL of one that has rolled over does not.
 */
export async function offeredByScep(ca: Ca, link: ChainLink): Promise<Buffer[] | undefined> {
  if (!link.authority) return undefined;
  try {
    const { name, raCertificates } = await describeAuthority(ca, {
      authority: link.authority.name,
    });
    return name === link.authority.name ? raCertificates : undefined;
  } catch (error) {
    if (error instanceof PkilabError && error.code === 'authorityUnusable') return undefined;
    throw error;
  }
}

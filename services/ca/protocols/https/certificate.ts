// The certificate of the HTTPS port. Each process has a key of its own, and gives only that key:
// the issuer, names, usages and dates are the CA's to choose.
import { isIP } from 'node:net';
import { isFutureDated } from '../../../../lib/base/clock-skew.js';
import { DAY } from '../../../../lib/base/duration.js';
import { explain, PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import type { TlsPortRequest } from '../../../../lib/contract/https.js';
import { encodeAltNames } from '../../../../lib/pkix/alt-names.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import { withCommonName } from '../../../../lib/pkix/common-name.js';
import {
  basicConstraintsExtension,
  EXTENDED_KEY_USAGES,
  extendedKeyUsageExtension,
  keyUsageExtension,
  policiesExtension,
} from '../../../../lib/pkix/extensions.js';
import { PublicKey } from '../../../../lib/pkix/keys.js';
import { lifetimeOf, validityFrom } from '../../../../lib/pkix/validity.js';
import type { Catalog, CertifiedAuthority } from '../../../../lib/store/catalog.js';
import { findIssued } from '../../../../lib/store/certificates.js';
import { certificatesForKeys } from '../../../../lib/store/key-certificates.js';
import { linksDownTo } from '../../authorities/root-links.js';
import { beginIssuance, change, type Ca, type Change } from '../../context.js';
import { claimKey } from '../../issuance/issue.js';
import { usableIssuer } from '../../issuance/issuer.js';
import { isFromOldAddress } from '../../issuance/locations.js';
import { mint } from '../../issuance/mint.js';
import { chainLimitsOf, inheritedPolicies } from '../../issuance/policy-chain.js';
import { checkNameConstraints, type Names } from '../../issuance/policy-names.js';

const LIFETIME = 90 * DAY;
const RENEW_WITH_SHARE_LEFT = 1 / 3;
const LONGEST_COMMON_NAME = 64;

/** Who certifies the port now, and for which names. */
interface Terms extends Names {
  issuer: CertifiedAuthority;
}

export async function certifyTlsPort(
  ca: Ca,
  { certificate: shown, spareKey }: TlsPortRequest,
): Promise<{ certificate: Buffer; chain: Buffer[] }> {
  const catalog = await ca.catalog();
  const terms = termsOf(ca, catalog, ca.clock.now());
  if (shown && (await isCurrent(ca, terms, shown))) {
    return { certificate: shown, chain: await chainOf(ca, catalog, terms.issuer) };
  }
  const made = await change(ca, 'system', (each) => certify(each, new PublicKey(spareKey)));
  return { certificate: made.der, chain: await chainOf(ca, made.catalog, made.issuer) };
}

/** Empty unless a port that asked now would be refused, or could not send its chain. */
export function tlsPortWarnings(ca: Ca, catalog: Catalog): string[] {
  if (!ca.address.certifiesTlsPort) return [];
  try {
    return unsentWarnings(catalog, termsOf(ca, catalog, ca.clock.now()).issuer);
  } catch (error) {
    return [`The HTTPS port can get no certificate. ${explain(toPkilabError(error))}`];
  }
}

/** A root is sent only as a link, after a rollover. */
function unsentWarnings(catalog: Catalog, issuer: CertifiedAuthority): string[] {
  const isSuccessor = (id: number) => catalog.authorities.some((each) => each.successorId === id);
  return catalog.ancestry(issuer).flatMap(({ id, name, certificate }) => {
    if (!certificate?.publicKey.kind.outsideNode) return [];
    if (certificate.subject.equals(certificate.issuer) && !isSuccessor(id)) return [];
    return `The HTTPS port cannot send the certificate of "${name}", whose key is ${certificate.publicKey.kind.name}. Give it to the devices beforehand.`;
  });
}

function termsOf(
  { tlsUrl, address }: Pick<Ca, 'tlsUrl' | 'address'>,
  catalog: Catalog,
  now: Date,
): Terms {
  // Without its own names the CA could neither certify them nor keep them from devices.
  if (tlsUrl === undefined) {
    throw new PkilabError('conflict', 'The ca service does not know that HTTPS is on.', {
      hint: 'Start it with --public-tls-url, such as https://pki.example.net:8443.',
    });
  }
  try {
    const issuer = usableIssuer(catalog, catalog.issuerFor(catalog.authority()), now);
    const names = namesOf(issuer, address.serverNames);
    checkNameConstraints(chainLimitsOf(catalog, issuer), names, 'endEntity');
    return { issuer, ...names };
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    throw error.with({
      hint:
        'The port needs a default authority that can certify its names. Mend this one, choose ' +
        'another (pkilab ca update NAME --default), or give --device-tls-cert.',
    });
  }
}

/** The subject is the CA's with another CN, which keeps it inside any name constraints. */
function namesOf(issuer: CertifiedAuthority, hosts: readonly string[]): Names {
  const commonName = hosts.find((host) => !isIP(host) && host.length <= LONGEST_COMMON_NAME);
  return {
    subject: withCommonName(issuer.subject, commonName ?? `${issuer.name} HTTPS port`),
    altNames: encodeAltNames(hosts.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value }))),
  };
}

async function isCurrent(ca: Ca, { issuer, altNames }: Terms, der: Buffer): Promise<boolean> {
  const certificate = parseCertificate(der);
  const row = await findIssued(ca.database, certificate);
  if (row?.authorityId !== issuer.id || row.revokedAt) return false;
  if (!altNames || !certificate.altNames?.equals(altNames)) return false;
  const now = ca.clock.now();
  if (isFutureDated(row.notBefore, now) || isFromOldAddress(ca, issuer, row.id, der)) return false;
  // One that ends with its issuer cannot be bettered.
  const endsWithIssuer = row.notAfter >= issuer.certificate.notAfter;
  const left = row.notAfter.getTime() - now.getTime();
  return endsWithIssuer || left > lifetimeOf(row) * RENEW_WITH_SHARE_LEFT;
}

async function certify(change: Change, publicKey: PublicKey) {
  await claimKey(change, publicKey.hash);
  await beginIssuance(change);
  await checkKeyIsUnused(change, publicKey);
  const { catalog, now } = change;
  const { issuer, ...names } = termsOf(change, catalog, now);
  const policies = inheritedPolicies(chainLimitsOf(catalog, issuer));
  const { der } = await mint(change, issuer, {
    kind: 'agent',
    ...names,
    publicKey,
    validity: validityFrom(now, LIFETIME),
    extensions: [
      basicConstraintsExtension({ isCa: false }),
      keyUsageExtension(['digitalSignature']),
      extendedKeyUsageExtension([EXTENDED_KEY_USAGES.serverAuth]),
      ...(policies.length > 0 ? [policiesExtension(policies)] : []),
    ],
  });
  return { der, catalog, issuer };
}

/** If a port could name another's key, revoking its certificate as compromised would revoke theirs. */
async function checkKeyIsUnused({ tx, catalog }: Change, { hash }: PublicKey): Promise<void> {
  if (!catalog.isCaKey(hash) && (await certificatesForKeys(tx, [hash])).length === 0) return;
  throw new PkilabError('forbidden', 'This key is already certified.', {
    hint: 'An HTTPS port generates a key for each certificate.',
  });
}

/**
 * A root is left out, since a device must have it already. After a root's rollover the links take
 * its place, so that a device that knows only the old root can still come for the new one.
 */
async function chainOf(ca: Ca, catalog: Catalog, issuer: CertifiedAuthority): Promise<Buffer[]> {
  const belowRoot = catalog.chain(issuer).filter((der) => {
    const { subject, issuer: signer } = parseCertificate(der);
    return !subject.equals(signer);
  });
  return [...belowRoot, ...(await linksDownTo(ca, catalog, issuer))];
}

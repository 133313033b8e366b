// CA certificates for a key that stays somebody else's: an outside CA's, or another authority's.
import { parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { AuthorityLimits, AuthorityRequest } from '../../../lib/contract/authorities.js';
import { checkKeyCertifiable } from '../../../lib/pkix/certifiable.js';
import { verifyCertificateRequest } from '../../../lib/pkix/certificate-request.js';
import type { CertificateContent } from '../../../lib/pkix/certificate.js';
import { readLimits, type Limits } from '../../../lib/pkix/constraints/limits.js';
import { ExtensionOid, type Extension } from '../../../lib/pkix/extensions.js';
import { readCertificateRequestFile } from '../../../lib/pkix/files.js';
import { isEmptyName } from '../../../lib/pkix/names.js';
import type { Authority } from '../../../lib/store/catalog.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import { audit, lockCatalog, type Change } from '../context.js';
import { certified } from '../issuance/issuer.js';
import { chainLimitsOf, type ChainLimits } from '../issuance/policy-chain.js';
import { checkKeyAllowed, checkStrength } from '../issuance/policy-keys.js';
import { nameWarnings } from '../issuance/policy-names.js';
import { caExtensions, issueCaCertificate, signingAuthority } from './certify.js';
import { INTERMEDIATE_LIFETIME } from './create.js';
import { inheritLimits, parseLimits } from './limits.js';
import { stateOf } from './view.js';

/** What a CA has issued names its key by this identifier, so it must not be derived anew. */
const KEPT_AS_STATED: readonly string[] = [
  ExtensionOid.subjectKeyIdentifier,
  ExtensionOid.subjectAltName,
];

export async function signAuthorityRequest(
  change: Change,
  request: AuthorityRequest<'signAuthorityRequest'>,
): Promise<CertificateRow> {
  const csr = readCertificateRequestFile(request.csr);
  const digest = verifyCertificateRequest(csr);
  if (isEmptyName(csr.subject)) {
    throw new PkilabError('nameNotAllowed', 'The request has no subject, and a CA needs one.');
  }
  checkKeyAllowed(csr.publicKey);
  checkKeyCertifiable(csr.publicKey);

  await lockCatalog(change);
  const issuer = signingAuthority(change, change.catalog.authority(request.name));
  return issueCaCertificate(change, issuer, {
    subject: csr.subject,
    publicKey: csr.publicKey,
    extensions: extensionsFor(chainLimitsOf(change.catalog, issuer), csr, request),
    lifetime: parseDuration(request.lifetime ?? INTERMEDIATE_LIFETIME),
    warnings: [...checkStrength(issuer, csr.publicKey, digest), ...nameWarnings(csr)],
  });
}

export async function crossCertify(
  change: Change,
  request: AuthorityRequest<'crossCertify'>,
): Promise<CertificateRow[]> {
  await lockCatalog(change);
  const one = change.catalog.authority(request.name);
  const other = change.catalog.authority(request.other);
  const issued = [await crossCertifyOneWay(change, one, other, request)];
  if (request.mutual) issued.push(await crossCertifyOneWay(change, other, one, request));
  return issued;
}

async function crossCertifyOneWay(
  change: Change,
  named: Authority,
  other: Authority,
  request: AuthorityRequest<'crossCertify'>,
): Promise<CertificateRow> {
  const issuer = signingAuthority(change, named);
  if (issuer.id === other.id) {
    throw new PkilabError('invalidArgument', `"${other.name}" cannot cross-certify itself.`);
  }
  const { certificate } = certified(other);
  const state = stateOf(change.catalog, other, change.now);
  if (state === 'revoked' || state === 'onHold' || certificate.notAfter <= change.now) {
    throw new PkilabError('authorityUnusable', `"${other.name}" is revoked or has expired.`);
  }
  audit(change, 'authority.crossCertify', issuer.name, other.name);
  const remaining = certificate.notAfter.getTime() - change.now.getTime();
  return issueCaCertificate(change, issuer, {
    subject: certificate.subject,
    publicKey: certificate.publicKey,
    extensions: extensionsFor(chainLimitsOf(change.catalog, issuer), certificate, request),
    lifetime: request.lifetime ? parseDuration(request.lifetime) : remaining,
  });
}

function extensionsFor(
  chain: ChainLimits,
  { publicKey, extensions }: Pick<CertificateContent, 'publicKey' | 'extensions'>,
  given: AuthorityLimits,
): Extension[] {
  const limits = inheritLimits(chain, chooseLimits(chain, readLimits(extensions), given));
  const kept = extensions
    .filter(({ oid }) => KEPT_AS_STATED.includes(oid))
    .map((extension) => ({ ...extension, critical: false }));
  const ours = caExtensions(publicKey, limits);
  return [...ours.filter(({ oid }) => !kept.some((each) => each.oid === oid)), ...kept];
}

/** The operator's limits come first. Otherwise the other CA's are kept, as far as the chain allows. */
function chooseLimits(chain: ChainLimits, stated: Limits, request: AuthorityLimits): Limits {
  const given = parseLimits(request);
  const { permitted, excluded } = request.nameConstraints ? given : stated;
  const fits = stated.pathLength !== undefined && stated.pathLength < chain.pathLength;
  return {
    pathLength: given.pathLength ?? (fits ? stated.pathLength : undefined),
    policies: given.policies ?? stated.policies,
    requireExplicitPolicy: given.requireExplicitPolicy ?? stated.requireExplicitPolicy,
    permitted,
    excluded,
  };
}

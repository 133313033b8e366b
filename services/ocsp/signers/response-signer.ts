import type { CaClient } from '../../../lib/contract/index.js';
import { encodeSignatureAlgorithm } from '../../../lib/pkix/algorithms.js';
import { parseCertificate, type Certificate } from '../../../lib/pkix/certificate.js';
import type { Digest } from '../../../lib/pkix/digests.js';
import { agentKeyFor, generatePrivateKey } from '../../../lib/pkix/keys.js';
import { encodeResponderId, type ResponseSignature } from '../../../lib/pkix/ocsp/response.js';
import { softwareSigner, type Signer } from '../../../lib/pkix/signatures.js';
import type { Catalog, CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { Issuer } from '../directory.js';

/** Signs answers as an authority's settings say, wherever the key is. */
export interface ResponseSigner {
  certificate: Certificate;
  responderId: Buffer;
  digest: Digest;
  sign(responseData: Buffer): Promise<ResponseSignature>;
}

/** A key in this process, and its certificate. */
export interface CertifiedKey {
  key: Signer;
  certificate: Certificate;
}

/** Of the authority's own kind, which every client of that authority can verify. */
export async function newResponderKey({ certificate }: CertifiedAuthority): Promise<Signer> {
  return softwareSigner(await generatePrivateKey(agentKeyFor(certificate.publicKey)));
}

export function localSigner(
  { settings }: CertifiedAuthority,
  { key, certificate }: CertifiedKey,
): ResponseSigner {
  const digest = settings.ocsp.signatureHash;
  const algorithm = encodeSignatureAlgorithm(key.publicKey.type, digest);
  return {
    certificate,
    responderId: encodeResponderId(certificate, settings.ocsp.responderId),
    digest,
    sign: async (data) => ({ algorithm, signature: await key.sign(data, digest) }),
  };
}

/** The key of the authority, of its parent or of an import, which never leaves the CA service. */
export function signerInCa(ca: CaClient, catalog: Catalog, issuer: Issuer): ResponseSigner {
  const { authority, imported } = issuer;
  const { signer, responderId, signatureHash } = authority.settings.ocsp;
  const parent = signer === 'parent' ? catalog.ancestry(authority)[1] : undefined;
  const certificate = imported
    ? parseCertificate(imported.signerCertificate)
    : (parent?.certificate ?? authority.certificate);
  return {
    certificate,
    responderId: encodeResponderId(certificate, responderId),
    digest: signatureHash,
    sign: (responseData) =>
      ca.signOcspResponse({
        authority: authority.name,
        signer: (parent ?? authority).name,
        responseData,
        catalogVersion: catalog.version,
      }),
  };
}

import { PkilabError } from '../../../../lib/base/errors.js';
import type { Certificate } from '../../../../lib/pkix/certificate.js';
import {
  checkPath,
  pathToAnchor,
  readTrustAnchors,
} from '../../../../lib/pkix/cmp/trust-anchors.js';
import { formatName } from '../../../../lib/pkix/names.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { findIssued, type CertificateRow } from '../../../../lib/store/certificates.js';
import { candidateFor } from './addressing.js';
import type { Arrival, Finding } from './arrival.js';
import { extraCertificatesOf, searchSigner } from './signer-search.js';

const parsedAnchors = new WeakMap<Authority, Certificate[]>();

/** Says who signed. Whether an own certificate is still good is judged where it is acted on. */
export async function checkSignature(arrival: Arrival): Promise<Finding> {
  const { ca, catalog, address } = arrival;
  const signer = await searchSigner(arrival);
  const row = await findIssued(ca.database, signer);
  const authority = row && candidateFor(catalog, address, row.authorityId);
  if (!row || !authority) return checkOutsider(arrival, signer, row);
  return {
    authority,
    sender: { kind: 'own', certificate: signer.der, certificateId: row.id },
    trusted: catalog.authorityById(row.authorityId),
    device: row.device ?? undefined,
  };
}

function checkOutsider(arrival: Arrival, signer: Certificate, row?: CertificateRow): Finding {
  const { ca, catalog, address, message } = arrival;
  const intermediates = extraCertificatesOf(message);
  for (const authority of new Set([address.fallback, ...address.candidates])) {
    const path = pathToAnchor(signer, intermediates, anchorsOf(catalog.issuerFor(authority)));
    if (!path) continue;
    checkPath(path, ca.clock.now());
    // One authority here may be another's trust anchor, and then its revocations are known.
    if (row?.reason) {
      throw new PkilabError(
        'signerRevoked',
        `The signer's certificate is revoked (${row.reason}).`,
      );
    }
    return { authority, sender: { kind: 'outside', certificate: signer.der } };
  }
  throw untrusted(arrival, signer, row);
}

function anchorsOf(authority: Authority): Certificate[] {
  const anchors =
    parsedAnchors.get(authority) ?? authority.settings.cmp.trustAnchors.flatMap(readTrustAnchors);
  parsedAnchors.set(authority, anchors);
  return anchors;
}

function untrusted({ catalog, address }: Arrival, signer: Certificate, row?: CertificateRow) {
  const { name } = address.fallback;
  const issuer = row && catalog.authorityById(row.authorityId);
  if (issuer?.purpose === 'issuing') {
    return new PkilabError(
      'signerUntrusted',
      `The signer's certificate is from authority "${issuer.name}", not "${name}".`,
      { hint: `Use the URL /cmp/${issuer.name} (Junos: ca-profile enrollment url).` },
    );
  }
  return new PkilabError(
    'signerUntrusted',
    `The signer's certificate, from "${formatName(signer.issuer)}", was not issued by ` +
      `authority "${name}" or under one of its trust anchors.`,
    {
      hint:
        'If it is from another lab, enroll again with a reference and secret (Junos: ' +
        'local-certificate enroll cmpv2). For a factory certificate, add its CA to cmp.trustAnchors.',
    },
  );
}

import { PkilabError } from '../../../../lib/base/errors.js';
import type { Certificate } from '../../../../lib/pkix/certificate.js';
import { pathToAnchor } from '../../../../lib/pkix/cmp/trust-anchors.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { findIssued, type CertificateRow } from '../../../../lib/store/certificates.js';
import { trustAnchorsOf } from '../../devices/trust-anchors.js';
import {
  checkOutsideCertificate,
  notAdopted,
  refuseImportedRa,
  refuseRevoked,
  refuseSpecimen,
  type PresentedCertificate,
} from '../../enrollment/certificates.js';
import { recordOnFirstSight } from '../../imported/first-sight.js';
import { candidateFor } from './addressing.js';
import type { Authentication, Received } from './authentication.js';
import {
  extraCertificatesOf,
  keptChainOf,
  refuseUnusableKeys,
  searchSigner,
} from './signer-search.js';

/** Finds who signed. Whether a certificate of ours is still good is decided when it is acted on. */
export async function checkSignature(received: Received): Promise<Authentication> {
  const { ca, catalog, address } = received;
  const signer = await searchSigner(received);
  refuseImportedRa(catalog, signer);
  const stored = await findIssued(ca.database, signer);
  const { row, unrecorded } = stored
    ? { row: stored }
    : await recordOnFirstSight(ca, 'cmp', signer);
  if (unrecorded) refuseRevoked(catalog, unrecorded);
  refuseSpecimen({ certificate: signer, row });
  const authority = row && candidateFor(catalog, address, row.authorityId);
  if (!row || !authority) return checkOutsider(received, { certificate: signer, row, unrecorded });
  return {
    authority,
    sender: { kind: 'own', certificate: signer.der, certificateId: row.id },
    trusted: catalog.authorityById(row.authorityId),
    device: row.device ?? undefined,
  };
}

async function checkOutsider(
  received: Received,
  presented: PresentedCertificate,
): Promise<Authentication> {
  const { certificate: signer, row, unrecorded } = presented;
  const { ca, catalog, address, message } = received;
  const intermediates = [...(await keptChainOf(received, signer)), ...extraCertificatesOf(message)];
  for (const authority of new Set([address.fallback, ...address.candidates])) {
    const anchors = trustAnchorsOf(catalog.issuerFor(authority), 'cmp');
    const path = pathToAnchor(signer, intermediates, anchors);
    if (!path) continue;
    checkOutsideCertificate({ catalog, now: ca.clock.now() }, presented, intermediates, anchors);
    const chain = path.slice(1, -1).map(({ der }) => der);
    return { authority, sender: { kind: 'outside', certificate: signer.der, chain } };
  }
  if (unrecorded?.obstacle) throw notAdopted(unrecorded, unrecorded.obstacle);
  refuseUnusableKeys(
    message,
    [signer, ...intermediates].map(({ issuer }) => issuer),
  );
  throw untrusted(received, signer, row);
}

function untrusted({ catalog, address }: Received, signer: Certificate, row?: CertificateRow) {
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

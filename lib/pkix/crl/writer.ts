import { encodeSignatureAlgorithm } from '../algorithms.js';
import { keyIdentifierOf, type Certificate } from '../certificate.js';
import { Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import type { Digest } from '../digests.js';
import {
  authorityKeyIdentifierExtension,
  crlDistributionPointsExtension,
  encodeExtensions,
  type Extension,
} from '../extensions.js';
import { encodeSigned, type Signer } from '../signatures.js';
import { CrlExtensionOid } from './extensions.js';

export interface CrlContent {
  issuer: Certificate;
  number: number;
  thisUpdate: Date;
  nextUpdate: Date;
  /** Pieces from `encodeCrlEntries`. */
  entries: readonly Buffer[];
  /** Makes this a delta CRL, for those who hold this complete CRL or a later one. */
  baseNumber?: number;
  /** Where the delta for this complete CRL is. */
  deltaUrl?: string;
}

export function signCrl(content: CrlContent, signer: Signer, digest: Digest): Promise<Buffer> {
  const version2 = der.integer(1);
  // RFC 5280 §5.1.2.6: an empty list is left out.
  const hasEntries = content.entries.some((piece) => piece.length > 0);
  const body = der.sequence(
    version2,
    encodeSignatureAlgorithm(signer.publicKey.type, digest),
    content.issuer.subject,
    der.time(content.thisUpdate),
    der.time(content.nextUpdate),
    hasEntries && der.element(Tag.sequence, content.entries),
    der.tagged(0, encodeExtensions(crlExtensions(content))),
  );
  return encodeSigned(body, signer, digest);
}

function crlExtensions({ issuer, number, baseNumber, deltaUrl }: CrlContent): Extension[] {
  // strongSwan and MikroTik ignore a CRL that lacks either of these two.
  const extensions = [
    authorityKeyIdentifierExtension(keyIdentifierOf(issuer)),
    { oid: CrlExtensionOid.number, critical: false, value: der.integer(number) },
  ];
  if (baseNumber !== undefined) {
    const value = der.integer(baseNumber);
    extensions.push({ oid: CrlExtensionOid.deltaIndicator, critical: true, value });
  }
  if (deltaUrl !== undefined) {
    const points = crlDistributionPointsExtension([deltaUrl]);
    extensions.push({ ...points, oid: CrlExtensionOid.freshestCrl });
  }
  return extensions;
}

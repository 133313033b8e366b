import { decode, malformed } from '../der/reader.js';
import { contextTag, primitiveTag, Tag } from '../der/tags.js';
import { readCertId } from './cert-id.js';

const STATUS_TAGS = [primitiveTag(0), contextTag(1), primitiveTag(2)];

/**
 * Throws unless the bytes are ResponseData in the name of one of these responder IDs. What passes
 * begins with a tag that begins no certificate, CRL or certificate request.
 */
export function checkResponseData(bytes: Buffer, responderIds: readonly Buffer[]): void {
  const fields = decode(bytes).fields('OCSP response data');
  const responderId = fields.next('the responder ID').bytes;
  if (!responderIds.some((allowed) => allowed.equals(responderId))) {
    throw malformed("The data to sign does not begin with the signer's OCSP responder ID.");
  }
  fields.next('producedAt', Tag.generalizedTime);
  for (const answer of fields.next('the answers', Tag.sequence).children()) {
    const single = answer.fields('a single response');
    readCertId(single.next('the CertID'));
    if (!STATUS_TAGS.includes(single.next('the status').tag)) {
      throw malformed('Expected good, revoked or unknown in a single response.');
    }
    single.next('thisUpdate', Tag.generalizedTime);
    single.next('nextUpdate', contextTag(0));
    single.optional(contextTag(1));
    single.end();
  }
  fields.optional(contextTag(1));
  fields.end();
}

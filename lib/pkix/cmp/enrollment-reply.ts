import type { Element } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import * as der from '../der/writer.js';
import { onlyEntry, readCertificates } from './message.js';
import { encodeStatusInfo, readStatusInfo, type StatusInfo } from './status.js';

/** The content of ip, cp and kup (RFC 4210 §5.3.4). */
export interface EnrollmentReply {
  requestId: Buffer;
  status: StatusInfo;
  certificate?: Buffer;
  /** caPubs. */
  caCertificates: readonly Buffer[];
}

export function encodeEnrollmentReply(reply: EnrollmentReply): Buffer {
  const { requestId, status, certificate, caCertificates } = reply;
  const response = der.sequence(
    requestId,
    encodeStatusInfo(status),
    certificate && der.sequence(der.tagged(0, certificate)),
  );
  return der.sequence(
    caCertificates.length > 0 && der.tagged(1, der.sequence(...caCertificates)),
    der.sequence(response),
  );
}

export function readEnrollmentReply(content: Element): EnrollmentReply {
  const outer = content.fields('a certificate reply');
  const caCertificates = readCertificates(outer.optional(contextTag(1))?.inner());
  const fields = onlyEntry(outer.next('the responses'), 'one response').fields('a response');
  const requestId = fields.next('the certReqId', Tag.integer).bytes;
  const status = readStatusInfo(fields.next('the status'));
  const pair = fields.optional(Tag.sequence)?.fields('a certified key pair');
  const certificate = pair?.next('a certificate in the clear', contextTag(0)).inner().bytes;
  return { requestId, status, certificate, caCertificates };
}

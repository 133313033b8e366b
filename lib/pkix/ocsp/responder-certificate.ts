import { NULL } from '../der/writer.js';
import {
  basicConstraintsExtension,
  EXTENDED_KEY_USAGES,
  extendedKeyUsageExtension,
  ExtensionOid,
  keyUsageExtension,
  type Extension,
} from '../extensions.js';

/** What makes a certificate that of a delegated responder (RFC 6960 §4.2.2.2). */
export function responderExtensions(
  purpose: string = EXTENDED_KEY_USAGES.ocspSigning,
): Extension[] {
  return [
    basicConstraintsExtension({ isCa: false }),
    keyUsageExtension(['digitalSignature']),
    extendedKeyUsageExtension([purpose]),
    { oid: ExtensionOid.ocspNoCheck, critical: false, value: NULL },
  ];
}

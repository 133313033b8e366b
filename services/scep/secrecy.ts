import { CIPHERS } from '../../lib/pkix/cms/ciphers.js';
import { decodePrefix } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { MOST_ESCAPINGS, percentDecode } from '../../lib/pkix/scep/base64.js';
import type { ParsedRequest } from './decoded-view.js';

const CHALLENGE_PASSWORD = der.oid('1.2.840.113549.1.9.7');
const SPACE = 0x20;
const RC2 = '1.2.840.113549.3.2';

const { des, ...strong } = CIPHERS;
const WEAK_CIPHERS = [des.oid, RC2].map(der.oid);
const STRONG_CIPHERS = Object.values(strong).map(({ oid }) => der.oid(oid));

/**
 * Whether somebody with the raw request could learn its password: from single DES, which can be
 * searched, or from a request that was never encrypted. In doubt, the answer is yes.
 */
export function mayRevealPassword({ bytes, envelope }: ParsedRequest): boolean {
  if (!bytes || bytes.includes(CHALLENGE_PASSWORD)) return true;
  if (envelope) return envelope.cipher === 'des';
  // A damaged message is the one most worth keeping, so judge it by the ciphers that it names.
  const isNamed = (cipher: Buffer) => bytes.includes(cipher);
  return !STRONG_CIPHERS.some(isNamed) || WEAK_CIPHERS.some(isNamed);
}

/** Whether more than padding follows the message. It is ignored, so it could be anything. */
export function hasTrailingText({ bytes, message }: ParsedRequest, sent: Buffer): boolean {
  if (!bytes || !message) return false;
  const rest = bytes.subarray(decodePrefix(bytes).end);
  if (rest.some((byte) => byte > SPACE)) return true;
  // What follows the padding of base64 is never decoded.
  return (
    !sent.equals(bytes) &&
    /=[\s+]+[^\s+=-]/.test(percentDecode(sent.toString('latin1'), MOST_ESCAPINGS))
  );
}

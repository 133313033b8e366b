import { CIPHERS } from '../../lib/pkix/cms/ciphers.js';
import * as der from '../../lib/pkix/der/writer.js';
import type { ParsedRequest } from './decoded-view.js';

const CHALLENGE_PASSWORD = der.oid('1.2.840.113549.1.9.7');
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

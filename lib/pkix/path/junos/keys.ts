import type { KeyType } from '../../key-kinds.js';
import type { PublicKey } from '../../keys.js';

/** All that Juniper documents for an SRX, to generate or to verify. */
const JUNOS_KEY_TYPES: readonly KeyType[] = ['rsa', 'dsa', 'ec'];

export const JUNOS_TAKES = 'RSA, DSA, and ECDSA on P-256, P-384 or P-521';

export function junosCanUse({ type }: PublicKey): boolean {
  return JUNOS_KEY_TYPES.includes(type);
}

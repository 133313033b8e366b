// ML-DSA (FIPS 204), which Node 20 lacks. Every version of Node gets the same implementation.
import { createRequire } from 'node:module';
import type * as Noble from '@noble/post-quantum/ml-dsa.js';

export interface ParameterSet {
  name: string;
  /** Of its keys and of its signatures (RFC 9881 §2). */
  oid: string;
  publicKeyBytes: number;
  signatureBytes: number;
  /** What @noble/post-quantum calls it. */
  implementation: 'ml_dsa44' | 'ml_dsa65' | 'ml_dsa87';
}

export const PARAMETER_SETS = {
  44: {
    name: 'ML-DSA-44',
    oid: '2.16.840.1.101.3.4.3.17',
    publicKeyBytes: 1312,
    signatureBytes: 2420,
    implementation: 'ml_dsa44',
  },
  65: {
    name: 'ML-DSA-65',
    oid: '2.16.840.1.101.3.4.3.18',
    publicKeyBytes: 1952,
    signatureBytes: 3309,
    implementation: 'ml_dsa65',
  },
  87: {
    name: 'ML-DSA-87',
    oid: '2.16.840.1.101.3.4.3.19',
    publicKeyBytes: 2592,
    signatureBytes: 4627,
    implementation: 'ml_dsa87',
  },
} as const satisfies Record<number, ParameterSet>;

let noble: typeof Noble | undefined;

/** Loaded on first use, so that commands which meet no such key do not start slower. */
export function implementationOf({ implementation }: ParameterSet): Noble.DSA {
  noble ??= createRequire(import.meta.url)('@noble/post-quantum/ml-dsa.js') as typeof Noble;
  return noble[implementation];
}

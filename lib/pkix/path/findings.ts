import type { PathCertificate } from './path-certificate.js';

/** Each rule, and where it is laid down. The names are public: add to them, never rename one. */
export const RULES = {
  encoding: 'RFC 5280 §4.1',
  noPath: 'RFC 5280 §6.1',
  signature: 'RFC 5280 §6.1.3',
  expired: 'RFC 5280 §6.1.3',
  notYetValid: 'RFC 5280 §6.1.3',
  notCa: 'RFC 5280 §6.1.4',
  keyCertSign: 'RFC 5280 §6.1.4',
  pathLength: 'RFC 5280 §6.1.4',
  nameConstraints: 'RFC 5280 §4.2.1.10',
  policy: 'RFC 5280 §6.1.3',
  policyMapping: 'RFC 5280 §6.1.4',
  criticalExtension: 'RFC 5280 §4.2',
  explicitCurve: 'RFC 5480 §2.1.1',
  unsupported: 'not implemented in pkilab',
  revoked: 'RFC 5280 §6.1.3',
  statusMissing: 'RFC 5280 §6.3.3',
  crlScope: 'RFC 5280 §6.3.3',
  crlSignature: 'RFC 5280 §6.3.3',
  crlSigner: 'RFC 5280 §6.3.3',
  crlTime: 'RFC 5280 §6.3.3',
  crlExtension: 'RFC 5280 §5.2',
  crlMalformed: 'RFC 5280 §5.1',
  crlDeltaBase: 'RFC 5280 §5.2.4',
  ocspResponse: 'RFC 6960 §3.2',
  ocspSignature: 'RFC 6960 §3.2',
  ocspSigner: 'RFC 6960 §4.2.2.2',
  ocspTime: 'RFC 6960 §3.2',
  ocspNonce: 'RFC 6960 §4.4.1',
  ocspUnknown: 'RFC 6960 §2.2',
  junosChainLength: 'Junos',
  junosKey: 'Junos',
  junosKeyUsage: 'Junos',
  junosNameEncoding: 'Junos',
  junosPolicy: 'Junos',
  junosCrlSize: 'Junos',
  junosNonce: 'Junos',
  ikeIdentity: 'Junos',
} as const;
export type Rule = keyof typeof RULES;

/** A broken rule. */
export interface Fault {
  rule: Rule;
  problem: string;
  fix: string;
}

export interface Failure extends Fault {
  certificate: PathCertificate;
}

export interface Warning {
  certificate: PathCertificate;
  message: string;
}

export interface Findings {
  failures: Failure[];
  warnings: Warning[];
}

export function blame(certificate: PathCertificate, faults: (Fault | undefined)[]): Failure[] {
  return faults.flatMap((fault) => (fault ? [{ ...fault, certificate }] : []));
}

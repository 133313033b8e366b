/** RFC 5280 §5.3.1. */
export const REASON_CODES = {
  unspecified: 0,
  keyCompromise: 1,
  cACompromise: 2,
  affiliationChanged: 3,
  superseded: 4,
  cessationOfOperation: 5,
  certificateHold: 6,
  removeFromCRL: 8,
  privilegeWithdrawn: 9,
  aACompromise: 10,
} as const;
export type RevocationReason = keyof typeof REASON_CODES;

export const REVOCATION_REASONS = Object.keys(REASON_CODES) as RevocationReason[];

export function reasonOfCode(code: number): RevocationReason | undefined {
  return REVOCATION_REASONS.find((reason) => REASON_CODES[reason] === code);
}

/** Whether the reason is about the key, and so about every certificate for it. */
export function isCompromise(reason: RevocationReason | null | undefined): boolean {
  return reason === 'keyCompromise' || reason === 'cACompromise';
}

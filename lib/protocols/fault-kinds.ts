/** Acted out on the connection, for any protocol. */
export const TRANSPORT_FAULTS = ['delay', 'http-error', 'drop', 'drop-reply'] as const;

/** Acted out by an enrollment front end, on the reply. */
export const REPLY_FAULTS = ['bad-signature', 'wrong-nonce'] as const;

/** Acted out by the CA, once a request is authorized. */
export const ISSUANCE_FAULTS = [
  'pending',
  'reject',
  'change-subject',
  'drop-san',
  'expired-certificate',
  'not-yet-valid',
] as const;

export const OCSP_FAULTS = [
  'omit-nonce',
  'wrong-nonce',
  'bad-signature',
  'stale',
  'not-yet-valid',
  'unknown',
  'try-later',
  'unauthorized',
  'untrusted-signer',
  'expired-signer',
  'omit-signer-certificate',
  'internal-error',
  'revoked',
  'signer-without-purpose',
] as const;

export const CRL_FAULTS = ['stale', 'bad-signature', 'oversize', 'not-yet-valid'] as const;

const MEGABYTE = 1_000_000;

/** Juniper documents "5 MB". This is the lower reading of it. */
export const SRX_CRL_LIMIT = 5 * MEGABYTE;
const WARN_FROM = 0.8 * SRX_CRL_LIMIT;

export function crlSizeWarnings(size: number): string[] {
  if (size < WARN_FROM) return [];
  const relation = size > SRX_CRL_LIMIT ? 'over' : 'near';
  return [
    `The CRL is ${(size / MEGABYTE).toFixed(1)} MB, ${relation} the 5 MB that an SRX accepts. ` +
      'Use OCSP (revocation-check use-ocsp), or roll the authority over to start an empty CRL.',
  ];
}

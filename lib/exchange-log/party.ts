import type { ExchangeSummary } from '../contract/exchanges.js';

type Party = Pick<ExchangeSummary, 'protocol' | 'source' | 'device'>;

/** Who sent it. In OCSP the device holds the certificate asked about, and a peer does the asking. */
export function describeParty({ protocol, source, device }: Party): string {
  if (!device) return source;
  return protocol === 'ocsp' ? `${source} (about ${device})` : `${device} (${source})`;
}

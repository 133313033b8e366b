import type { ExchangeSummary } from '../contract/exchanges.js';
import { EXCHANGE_PROTOCOLS } from '../protocols/index.js';

type Party = Pick<ExchangeSummary, 'protocol' | 'source' | 'device'>;

/** Who sent it. In OCSP the device holds the certificate asked about, and a peer does the asking. */
export function describeParty({ protocol, source, device }: Party): string {
  if (!device) return source;
  const isAboutDevice = EXCHANGE_PROTOCOLS[protocol].device === 'subject';
  return isAboutDevice ? `${source} (about ${device})` : `${device} (${source})`;
}

import type { ExchangeSummary } from '../contract/exchanges.js';
import { EXCHANGE_PROTOCOLS } from '../protocols/index.js';

type Party = Pick<ExchangeSummary, 'protocol' | 'source' | 'device'>;

/** Names the sender. An OCSP request comes from a peer, and is only about the device. */
export function describeParty({ protocol, source, device }: Party): string {
  if (!device) return source;
  const isAboutDevice = EXCHANGE_PROTOCOLS[protocol].device === 'subject';
  return isAboutDevice ? `${source} (about ${device})` : `${device} (${source})`;
}

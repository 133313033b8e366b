import type { ExchangeSummary } from '../contract/exchanges.js';
import { EXCHANGE_PROTOCOLS } from '../protocols/index.js';

type Party = Pick<ExchangeSummary, 'protocol' | 'source' | 'device' | 'askedBy'>;

/** Names the sender. An OCSP request comes from a peer, and is only about the device. */
export function describeParty({ protocol, source, device, askedBy }: Party): string {
  const sender = askedBy ? `${askedBy} at ${source}` : source;
  if (!device) return sender;
  const isAboutDevice = EXCHANGE_PROTOCOLS[protocol].device === 'subject';
  return isAboutDevice ? `${sender} (about ${device})` : `${device} (${source})`;
}

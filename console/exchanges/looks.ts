import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import type { Look } from '../ui/badge.js';
import type { Choices } from '../ui/choices.js';

export const OUTCOMES: Record<ExchangeSummary['outcome'], Look> = {
  ok: { label: 'OK', tone: 'good' },
  pending: { label: 'Pending', tone: 'warn' },
  failed: { label: 'Failed', tone: 'bad' },
};

export const PROTOCOLS: Choices<ExchangeSummary['protocol']> = {
  scep: 'SCEP',
  cmp: 'CMP',
  ocsp: 'OCSP',
  crl: 'CRL',
  http: 'HTTP',
};

export const LAYERS: Choices<NonNullable<ExchangeSummary['failure']>['layer']> = {
  http: 'HTTP',
  base64: 'base64',
  cms: 'CMS',
  message: 'message',
  envelope: 'envelope',
  request: 'request',
  authorization: 'authorization',
  policy: 'policy',
  server: 'server',
};

export function nameOf({ protocol, operation }: ExchangeSummary): string {
  return `${PROTOCOLS[protocol]} ${operation}`;
}

/** The device of an OCSP exchange holds the certificate asked about. It is not who asked. */
export function partyOf({ protocol, device, source }: ExchangeSummary): string {
  if (!device) return `from ${source}`;
  return protocol === 'ocsp' ? `about ${device}` : `from ${device}`;
}

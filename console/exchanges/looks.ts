import type { ExchangeSummary, StatusCheck } from '../../lib/contract/exchanges.js';
import {
  EXCHANGE_PROTOCOL_NAMES,
  EXCHANGE_PROTOCOLS,
  type ExchangeProtocol,
} from '../../lib/protocols/index.js';
import type { Look } from '../ui/badge.js';
import type { Choices } from '../ui/choices.js';

export const OUTCOMES: Record<ExchangeSummary['outcome'], Look> = {
  ok: { label: 'OK', tone: 'good' },
  pending: { label: 'Pending', tone: 'warn' },
  failed: { label: 'Failed', tone: 'bad' },
};

export const CHECK_STATUSES: Record<NonNullable<StatusCheck['status']>, Look> = {
  good: { label: 'Good', tone: 'good' },
  revoked: { label: 'Revoked', tone: 'bad' },
  unknown: { label: 'Unknown', tone: 'warn' },
};

export const PROTOCOL_CHOICES = Object.fromEntries(
  EXCHANGE_PROTOCOL_NAMES.map((name) => [name, EXCHANGE_PROTOCOLS[name].label]),
) as Choices<ExchangeProtocol>;

export const LAYERS: Choices<NonNullable<ExchangeSummary['failure']>['layer']> = {
  http: 'HTTP',
  tls: 'TLS',
  ldap: 'LDAP',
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
  return `${PROTOCOL_CHOICES[protocol]} ${operation}`;
}

/** The device of an OCSP exchange holds the certificate asked about. It is not who asked. */
export function isAboutDevice(protocol: ExchangeProtocol): boolean {
  return EXCHANGE_PROTOCOLS[protocol].device === 'subject';
}

export function partyOf({ protocol, device, askedBy, source }: ExchangeSummary): string {
  if (!device) return `from ${askedBy ?? source}`;
  return isAboutDevice(protocol) ? `about ${device}` : `from ${device}`;
}

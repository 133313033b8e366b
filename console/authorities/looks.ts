import type { AuthorityView } from '../../lib/contract/authorities.js';
import type { Look } from '../ui/badge.js';

export const AUTHORITY_STATES: Record<AuthorityView['state'], Look> = {
  active: { label: 'Active', tone: 'good' },
  awaitingCertificate: { label: 'Awaiting its certificate', tone: 'warn' },
  retired: { label: 'Retired', tone: 'plain' },
  onHold: { label: 'On hold', tone: 'warn' },
  revoked: { label: 'Revoked', tone: 'bad' },
  expired: { label: 'Expired', tone: 'bad' },
  statusOnly: { label: 'OCSP only', tone: 'info' },
};

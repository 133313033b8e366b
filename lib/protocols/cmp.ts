import { CMP_FAIL_INFOS } from '../pkix/fail-infos.js';
import type { ProtocolDescriptor } from './descriptor.js';
import { ISSUANCE_FAULTS, REPLY_FAULTS, TRANSPORT_FAULTS } from './fault-kinds.js';

export const CMP = {
  label: 'CMP',
  urlLabel: 'CMPv2',
  kind: 'enrollment',
  frontEnd: 'cmp',
  path: '/cmp/<ca>',
  servedPaths: ['/cmp', '/cmp/<ca>/*', '/.well-known/cmp/*', '/.well-known/cmp/p/<ca>/*'],
  pathHint: '/cmp/<ca> for CMP',
  reservedPaths: ['/cmp', '/.well-known/cmp'],
  settings: {
    revokeUnconfirmed: false,
    confirmWithin: '5m',
    pollInterval: '5s',
    trustAnchors: [] as string[],
    extraPaths: [] as string[],
  },
  faultKinds: [...TRANSPORT_FAULTS, ...REPLY_FAULTS, ...ISSUANCE_FAULTS],
  failInfos: CMP_FAIL_INFOS,
  device: 'sender',
  // Whoever has a MAC can try secrets against it offline.
  hasSensitiveBytes: true,
} as const satisfies ProtocolDescriptor;

import type { ProtocolDescriptor } from './descriptor.js';
import { ISSUANCE_FAULTS, TRANSPORT_FAULTS } from './fault-kinds.js';

export const ACME = {
  label: 'ACME',
  kind: 'enrollment',
  frontEnd: 'acme',
  path: '/acme/<ca>/directory',
  servedPaths: ['/acme/directory', '/acme/<ca>/*'],
  prefersTls: true,
  pathHint: '/acme/<ca>/directory for ACME',
  // Acme is everybody's example company, so labs may well have other extra paths below /acme.
  reservedPaths: [],
  settings: {
    enabled: false,
    networks: [] as string[],
    httpPort: 80,
    validationTimeout: '10s',
    requireBinding: false,
    alwaysValidate: false,
    pollInterval: '5s',
    extraPaths: [] as string[],
  },
  // Replies are not signed and echo no nonce, so there is nothing in one to spoil.
  faultKinds: [...TRANSPORT_FAULTS, ...ISSUANCE_FAULTS, 'bad-nonce', 'fail-challenge'],
  failInfos: [
    'unauthorized',
    'badCSR',
    'rejectedIdentifier',
    'caa',
    'rateLimited',
    'serverInternal',
  ],
  device: 'sender',
  // A signed request that a fault turned away still has its nonce, and could be sent again.
  hasSensitiveBytes: true,
} as const satisfies ProtocolDescriptor;

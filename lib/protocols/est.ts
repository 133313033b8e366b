import type { ProtocolDescriptor } from './descriptor.js';
import { ISSUANCE_FAULTS, TRANSPORT_FAULTS } from './fault-kinds.js';

export const EST_PREFIX = '/.well-known/est';
export const EST_ENROLLMENTS = ['simpleenroll', 'simplereenroll'] as const;
export const EST_SERVED = ['cacerts', 'csrattrs', ...EST_ENROLLMENTS] as const;
/** All of RFC 7030 §3.2.2. The last two are only refused. */
export const EST_OPERATIONS = [...EST_SERVED, 'serverkeygen', 'fullcmc'] as const;
export type EstOperation = (typeof EST_OPERATIONS)[number];

export const EST = {
  label: 'EST',
  kind: 'enrollment',
  frontEnd: 'est',
  path: `${EST_PREFIX}/<ca>`,
  needsTls: true,
  servedPaths: [
    ...EST_SERVED.map((operation) => `${EST_PREFIX}/${operation}`),
    `${EST_PREFIX}/<ca>/*`,
    `/<ca>${EST_PREFIX}/*`,
  ],
  pathHint: `${EST_PREFIX}/<ca> for EST`,
  reservedPaths: [EST_PREFIX],
  pathEndings: EST_OPERATIONS.flatMap((each) => [`/${each}`, `${EST_PREFIX}/${each}`]),
  settings: {
    pollInterval: '5s',
    wrapBase64: false,
    trustAnchors: [] as string[],
    extraPaths: [] as string[],
  },
  // A reply has no signature or nonce to spoil: TLS protects it.
  faultKinds: [...TRANSPORT_FAULTS, ...ISSUANCE_FAULTS],
  // It stands for HTTP's 400.
  failInfos: ['badRequest'],
  device: 'sender',
  // A request is not encrypted, and may have anything among its extensions.
  hasSensitiveBytes: true,
} as const satisfies ProtocolDescriptor;

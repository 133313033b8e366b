import type { ProtocolDescriptor } from './descriptor.js';
import { OCSP_FAULTS, TRANSPORT_FAULTS } from './fault-kinds.js';

export const OCSP = {
  label: 'OCSP',
  kind: 'status',
  frontEnd: 'ocsp',
  path: '/ocsp/<ca>',
  servedPaths: ['/ocsp', '/ocsp/<ca>/*'],
  pathHint: '/ocsp for OCSP',
  reservedPaths: ['/ocsp'],
  settings: {
    signer: 'ca',
    responderId: 'key',
    signatureHash: 'sha256',
    validity: '1h',
    includeCertificates: true,
    requireNonce: false,
    signerLifetime: '30d',
    extraUrls: [] as string[],
    extraPaths: [] as string[],
  },
  faultKinds: [...TRANSPORT_FAULTS, ...OCSP_FAULTS],
  failInfos: [],
  device: 'subject',
  hasSensitiveBytes: false,
} as const satisfies ProtocolDescriptor;

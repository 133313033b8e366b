import type { ProtocolDescriptor } from './descriptor.js';
import { CRL_FAULTS, TRANSPORT_FAULTS } from './fault-kinds.js';

/** Downloads: of CRLs, and of CA certificates too. */
export const CRL = {
  label: 'CRL',
  kind: 'status',
  frontEnd: 'ocsp',
  path: '/crl/<ca>.crl',
  servedPaths: ['crl', 'pem', 'crl.pem'].flatMap((ending) => [
    `/crl/<ca>.${ending}`,
    `/crl/<ca>.delta.${ending}`,
  ]),
  pathHint: '/crl/<ca>.crl for a CRL, /ca/<ca>.crt for a CA certificate',
  reservedPaths: [],
  settings: {
    validity: '1d',
    delta: false,
    deltaValidity: '1h',
    minimumNumber: 1,
    extraUrls: [] as string[],
    extraPaths: [] as string[],
    extraDeltaPaths: [] as string[],
  },
  faultKinds: [...TRANSPORT_FAULTS, ...CRL_FAULTS],
  failInfos: [],
  device: 'unknown',
  hasSensitiveBytes: false,
} as const satisfies ProtocolDescriptor;

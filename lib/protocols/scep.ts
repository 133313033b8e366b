import { SCEP_FAIL_INFOS } from '../pkix/fail-infos.js';
import type { ProtocolDescriptor } from './descriptor.js';
import { ISSUANCE_FAULTS, REPLY_FAULTS, TRANSPORT_FAULTS } from './fault-kinds.js';

export const SCEP = {
  label: 'SCEP',
  kind: 'enrollment',
  frontEnd: 'scep',
  path: '/scep/<ca>',
  servedPaths: [
    '/scep',
    '/scep/<ca>/*',
    '/certsrv/mscep/*',
    '/pkiclient.exe',
    '/cgi-bin/pkiclient.exe',
    '/scep/pkiclient.exe',
    '/scep/cgi-bin/pkiclient.exe',
  ],
  pathHint: '/scep/<ca> for SCEP',
  reservedPaths: ['/scep', '/certsrv/mscep', '/cgi-bin/pkiclient.exe'],
  pathEndings: [
    '/pkiclient.exe',
    '/mscep.dll',
    '/cgi-bin/pkiclient.exe',
    '/mscep.dll/pkiclient.exe',
  ],
  settings: { useRa: false, includeCa: false, extraPaths: [] as string[] },
  faultKinds: [...TRANSPORT_FAULTS, ...REPLY_FAULTS, ...ISSUANCE_FAULTS],
  failInfos: SCEP_FAIL_INFOS,
  device: 'sender',
  // The password travels in an envelope, which may use a weak cipher.
  hasSensitiveBytes: true,
} as const satisfies ProtocolDescriptor;

import type { httpsApi } from '../../../../lib/contract/https.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import type { Ca } from '../../context.js';
import { certifyTlsPort } from './certificate.js';

export function httpsHandlers(ca: Ca): Handlers<typeof httpsApi> {
  return { certifyTlsPort: (request) => certifyTlsPort(ca, request) };
}

import { z } from 'zod';
import { FRONT_END_NAMES } from '../protocols/index.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const TlsPortRequest = z.strictObject({
  certificate: field.bytes.optional().describe('The certificate that the port shows now.'),
  spareKey: field.bytes.describe(
    'The SubjectPublicKeyInfo of an unused key. It is certified if a new certificate is needed.',
  ),
});
export type TlsPortRequest = z.infer<typeof TlsPortRequest>;

export const httpsApi = defineApi('Https', 'The HTTPS port for devices.', {
  certifyTlsPort: {
    summary: 'Get the certificate that an HTTPS port is to show now. The CA chooses its names.',
    access: FRONT_END_NAMES,
    request: TlsPortRequest,
    response: z.strictObject({
      certificate: field.bytes.describe('The one that was given, or a new one for the spare key.'),
      chain: z.array(field.bytes).describe('The CA certificates to send with it, nearest first.'),
    }),
  },
});

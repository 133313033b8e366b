import { z } from 'zod';
import * as field from './fields.js';
import { enrollmentChoices, profileChoices, topologyChoices } from './junos-choices.js';
import { defineApi } from './operation.js';

const StrongswanCa = field.message('StrongswanCa', 'A CA certificate that the script installs.', {
  file: z.string().describe('Where it goes, under SWANCTL_DIR.'),
  subject: z.string(),
  sha256: z.string().describe('Its fingerprint, in lower-case hex with colons.'),
  pem: z.string(),
});
export type StrongswanCa = z.infer<typeof StrongswanCa>;

const StrongswanConnection = field.message('StrongswanConnection', 'A part of swanctl.conf.', {
  name: z.string(),
  file: z.string().describe('Where it goes, under SWANCTL_DIR.'),
  text: z.string(),
});
export type StrongswanConnection = z.infer<typeof StrongswanConnection>;

export const StrongswanSetup = field.message('StrongswanSetup', 'What to run for strongSwan.', {
  protocol: z.enum(['scep', 'cmpv2']),
  key: z.string().describe('The kind of key, such as rsa-2048.'),
  keyFile: z.string().describe('Where the private key goes, under SWANCTL_DIR.'),
  certificateFile: z.string().describe('Where the certificate goes, under SWANCTL_DIR.'),
  caCertificates: z.array(StrongswanCa),
  enrollCommands: z
    .array(z.string())
    .describe("The lines that ask with the secret. They use the script's variables and functions."),
  renewCommands: z
    .array(z.string())
    .describe('The lines that ask with the current certificate, likewise.'),
  connections: z.array(StrongswanConnection).describe("The tunnel's and the probe's, if any."),
  notes: z.array(z.string()).describe('What to know, such as when to renew.'),
  warnings: z
    .array(z.string())
    .describe('Problems that would keep the script or the tunnel from working.'),
  text: z.string().describe('All of it as one POSIX shell script.'),
});
export type StrongswanSetup = z.infer<typeof StrongswanSetup>;

export const strongswanApi = defineApi('Strongswan', 'Configuration for strongSwan.', {
  getDeviceStrongswan: {
    summary: 'Get a script that sets up strongSwan as a device. It includes the enrollment secret.',
    access: 'admin',
    route: 'GET /devices/{name}/strongswan',
    request: z.strictObject({
      name: field.name,
      probe: z
        .boolean()
        .optional()
        .describe('Also a connection that lets "probe ike" in, with no child SA.'),
      ...enrollmentChoices,
      retry: profileChoices.retry,
      retryInterval: profileChoices.retryInterval,
      secondOcspUrl: profileChoices.secondOcspUrl,
      ...topologyChoices,
    }),
    response: StrongswanSetup,
  },
});

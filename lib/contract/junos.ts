import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

/** The keys that both an SRX can generate and a default profile certifies. */
export const JUNOS_KEYS = [
  'rsa-1024',
  'rsa-2048',
  'rsa-4096',
  'dsa-1024',
  'dsa-2048',
  'ec-p256',
  'ec-p384',
  'ec-p521',
] as const;
export type JunosKey = (typeof JUNOS_KEYS)[number];

const choices = {
  protocol: z
    .enum(['scep', 'cmpv2'])
    .optional()
    .describe('What the device last used; else scep, where that can work.'),
  revocation: z.enum(['crl', 'ocsp']).optional().describe('crl unless given.'),
  key: z.enum(JUNOS_KEYS).optional().describe('The kind that the device has, else rsa-2048.'),
  newKey: z.boolean().optional().describe('Generate a new key pair at each renewal.'),
};
export type JunosChoices = z.infer<z.ZodObject<typeof choices>>;

const JunosStep = field.message('JunosStep', 'Lines that are pasted together.', {
  title: z.string(),
  mode: z.enum(['configuration', 'operational']),
  notes: z.array(z.string()).describe('What to expect, such as fingerprints.'),
  lines: z.array(z.string()),
});
export type JunosStep = z.infer<typeof JunosStep>;

export const JunosSetup = field.message('JunosSetup', 'What to paste into an SRX.', {
  protocol: z.enum(['scep', 'cmpv2']),
  configuration: z.array(z.string()).describe('Every set line.'),
  commands: z.array(z.string()).describe('Every operational command.'),
  steps: z.array(JunosStep).describe('The same lines in the order to paste them.'),
  warnings: z.array(z.string()).describe('What would keep it from working as pasted.'),
  text: z.string().describe('The steps as one text, with all else as comments.'),
});
export type JunosSetup = z.infer<typeof JunosSetup>;

export const junosApi = defineApi('Junos', 'Configuration to paste into an SRX.', {
  getDeviceJunos: {
    summary: "Get a device's Junos configuration, which holds its secret.",
    access: 'admin',
    route: 'GET /devices/{name}/junos',
    request: z.strictObject({ name: field.name, ...choices }),
    response: JunosSetup,
  },
  getCredentialJunos: {
    summary: 'Get Junos configuration that enrolls any device with a credential.',
    access: 'admin',
    route: 'GET /junos',
    request: z.strictObject({
      credential: field.name.optional().describe("The authority's first usable one unless given."),
      authority: field.authorityName.optional().describe('The default authority unless given.'),
      ...choices,
    }),
    response: JunosSetup,
  },
});

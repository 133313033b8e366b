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
    .describe(
      "How to enroll; the device's last protocol unless given, or else scep if it can work.",
    ),
  revocation: z
    .enum(['crl', 'ocsp'])
    .optional()
    .describe('How the device checks revocation; crl unless given.'),
  key: z
    .enum(JUNOS_KEYS)
    .optional()
    .describe(
      "The kind of key to generate; the device's current kind unless given, or else rsa-2048.",
    ),
  newKey: z.boolean().optional().describe('Generate a new key pair at each renewal.'),
};
export type JunosChoices = z.infer<z.ZodObject<typeof choices>>;

const JunosStep = field.message('JunosStep', 'One step of the set-up: lines to paste together.', {
  title: z.string(),
  mode: z
    .enum(['configuration', 'operational'])
    .describe('The mode of the Junos CLI to paste the lines into.'),
  notes: z
    .array(z.string())
    .describe('What to expect in this step, such as the fingerprints to compare.'),
  lines: z.array(z.string()),
});
export type JunosStep = z.infer<typeof JunosStep>;

export const JunosSetup = field.message('JunosSetup', 'What to paste into an SRX.', {
  protocol: z.enum(['scep', 'cmpv2']),
  configuration: z
    .array(z.string())
    .describe('The configuration-mode lines ("set ...") of all steps.'),
  commands: z.array(z.string()).describe('The operational-mode commands of all steps.'),
  steps: z
    .array(JunosStep)
    .describe('The same lines and commands, as steps in the order to paste them.'),
  warnings: z
    .array(z.string())
    .describe('Problems that would keep the lines from working as they are.'),
  text: z
    .string()
    .describe('All steps as one text to paste, with titles, notes and warnings as comments.'),
});
export type JunosSetup = z.infer<typeof JunosSetup>;

export const junosApi = defineApi('Junos', 'Configuration to paste into an SRX.', {
  getDeviceJunos: {
    summary: "Get a device's Junos configuration, which includes its enrollment secret.",
    access: 'admin',
    route: 'GET /devices/{name}/junos',
    request: z.strictObject({ name: field.name, ...choices }),
    response: JunosSetup,
  },
  getCredentialJunos: {
    summary:
      'Get a Junos configuration with which any device can enroll, using a shared credential.',
    access: 'admin',
    route: 'GET /junos',
    request: z.strictObject({
      credential: field.name
        .optional()
        .describe("The credential to enroll with; the authority's first usable one unless given."),
      authority: field.authorityName
        .optional()
        .describe('The authority to enroll with; the default one unless given.'),
      ...choices,
    }),
    response: JunosSetup,
  },
});

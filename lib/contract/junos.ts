import { z } from 'zod';
import * as field from './fields.js';
import {
  enrollmentChoices,
  junosChoices,
  JUNOS_PROTOCOLS,
  profileChoices,
} from './junos-choices.js';
import { defineApi } from './operation.js';

const manual = z
  .boolean()
  .optional()
  .describe('Enroll with files: a request, "cert issue", and loading the certificates.');

const tasks = {
  manual,
  ike: z.boolean().optional().describe('The tunnel to its peer, its hub or its spokes.'),
  probe: z.boolean().optional().describe('A gateway that lets "probe ike" in, with no traffic.'),
  rollover: z.boolean().optional().describe("The move to its authority's successor."),
  remove: z
    .boolean()
    .optional()
    .describe('The lines that remove everything again, or with ike or probe only that.'),
};
export type JunosTasks = z.infer<z.ZodObject<typeof tasks>>;

const JunosStep = field.message('JunosStep', 'One step of the set-up: lines to paste together.', {
  title: z.string(),
  mode: z
    .enum(['configuration', 'operational'])
    .describe('The mode of the Junos CLI to paste the lines into.'),
  notes: z
    .array(z.string())
    .describe('What to expect in this step, such as the fingerprints to compare.'),
  lines: z.array(z.string()),
  afterwards: z
    .string()
    .optional()
    .describe('What to answer, do or wait for before the next step is pasted.'),
  destructiveCommands: z
    .array(z.string())
    .describe(
      'Commands that destroy keys and certificates. Only a person should choose to run one.',
    ),
});
export type JunosStep = z.infer<typeof JunosStep>;

export const JunosSetup = field.message('JunosSetup', 'What to paste into an SRX.', {
  protocol: z.enum(JUNOS_PROTOCOLS),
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
    .describe('All steps as one text, to paste step by step. All else in it is a comment.'),
  deletions: z.array(z.string()).describe('The "delete ..." lines of all steps.'),
  destructiveCommands: z
    .array(z.string())
    .describe('The "clear ..." commands of all steps, which destroy keys and certificates.'),
  placeholders: z
    .array(z.string())
    .describe('The words in the lines that stand for values which were not given.'),
});
export type JunosSetup = z.infer<typeof JunosSetup>;

export const junosApi = defineApi('Junos', 'Configuration to paste into an SRX.', {
  getDeviceJunos: {
    summary: "Get a device's Junos configuration, which includes its enrollment secret.",
    access: 'admin',
    route: 'GET /devices/{name}/junos',
    request: z.strictObject({ name: field.name, ...tasks, ...junosChoices }),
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
      ...enrollmentChoices,
      ...profileChoices,
    }),
    response: JunosSetup,
  },
});

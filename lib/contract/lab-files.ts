import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const LAB_ITEM_KINDS = ['authority', 'profile', 'credential', 'device'] as const;
export const LAB_OUTCOMES = ['created', 'updated', 'unchanged'] as const;

/** Of a lab file or a CSV file. */
export const LARGEST_FILE_MEGABYTES = 32;
export const MOST_DEVICES_IN_FILE = 50_000;

const outcome = {
  outcome: z.enum(LAB_OUTCOMES),
  fields: z.array(z.string()).describe('The fields that an update changed.'),
};

export const LabItem = field.message('LabItem', 'The result of applying one entry of a lab file.', {
  kind: z.enum(LAB_ITEM_KINDS),
  name: z.string(),
  ...outcome,
  warnings: z.array(z.string()),
});
export type LabItem = z.infer<typeof LabItem>;

const ImportedDevice = field.message('ImportedDevice', 'The result of importing one row.', {
  line: z.int32().describe('The line of the file on which the row begins.'),
  name: z.string(),
  ...outcome,
});

const fileOptions = {
  fileName: field.text.optional().describe('The name to give the file in error messages.'),
  dryRun: z.boolean().optional().describe('Say what would change, and change nothing.'),
};

export const labFilesApi = defineApi('LabFiles', 'A whole lab, declared in one file.', {
  applyLabFile: {
    summary: 'Create and update what a lab file declares, in one transaction. Nothing is deleted.',
    access: 'admin',
    route: 'POST /lab/apply',
    request: z.strictObject({
      content: z
        .string()
        .max(LARGEST_FILE_MEGABYTES * 1024 * 1024)
        .describe('The text of the lab file, in YAML.'),
      ...fileOptions,
    }),
    response: z.strictObject({ items: z.array(LabItem) }),
  },
  exportLabFile: {
    summary: 'Write the lab as a lab file, which applies to it with no change.',
    access: 'admin',
    route: 'GET /lab/export',
    request: z.strictObject({
      secrets: z.boolean().optional().describe('Include the secrets of credentials and devices.'),
    }),
    response: z.strictObject({
      content: z.string().describe('The text of the lab file, in YAML.'),
      warnings: z.array(z.string()),
    }),
  },
  importDevices: {
    summary: 'Create and update the devices of a CSV file, all or none. Nothing is deleted.',
    access: 'admin',
    route: 'POST /lab/devices',
    request: z.strictObject({
      content: field.bytes.describe('The file, as a spreadsheet saved it.'),
      authority: field.authorityName.optional().describe('For the rows that name no authority.'),
      ...fileOptions,
    }),
    response: z.strictObject({ devices: z.array(ImportedDevice), warnings: z.array(z.string()) }),
  },
});

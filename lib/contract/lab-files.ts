import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const LAB_ITEM_KINDS = ['authority', 'profile', 'credential', 'device'] as const;

export const LabItem = field.message('LabItem', 'The result of applying one entry of a lab file.', {
  kind: z.enum(LAB_ITEM_KINDS),
  name: z.string(),
  outcome: z.enum(['created', 'updated', 'unchanged']),
  fields: z.array(z.string()).describe('The fields that an update changed.'),
  warnings: z.array(z.string()),
});
export type LabItem = z.infer<typeof LabItem>;

export const labFilesApi = defineApi('LabFiles', 'A whole lab, declared in one file.', {
  applyLabFile: {
    summary: 'Create and update what a lab file declares, in one transaction. Nothing is deleted.',
    access: 'admin',
    route: 'POST /lab/apply',
    request: z.strictObject({
      content: field.fileText.describe('The text of the lab file, in YAML.'),
      fileName: field.text.optional().describe('The name to give the file in error messages.'),
      dryRun: z.boolean().optional().describe('Say what would change, and change nothing.'),
    }),
    response: z.strictObject({ items: z.array(LabItem) }),
  },
});

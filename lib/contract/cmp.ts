import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const CmpSettings = field.message('CmpSettings', "An authority's CMP settings.", {
  revokeUnconfirmed: z.boolean().optional().describe('Revoke what certConf never confirms.'),
});
export const CMP_DEFAULTS = { revokeUnconfirmed: false };

export const cmpApi = defineApi('Cmp', 'What the CMP front end needs of the CA.', {});

import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const ScepSettings = field.message('ScepSettings', "An authority's SCEP settings.", {
  useRa: z.boolean().optional().describe('Use RA certificates, as NDES does.'),
  includeCa: z.boolean().optional().describe('Put the CA certificates into enrollment replies.'),
});
export const SCEP_DEFAULTS = { useRa: false, includeCa: false };

export const scepApi = defineApi('Scep', 'What the SCEP front end needs of the CA.', {});

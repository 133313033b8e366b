import { z } from 'zod';
import * as field from './fields.js';
import { defineApi } from './operation.js';

export const OcspSettings = field.message('OcspSettings', "An authority's OCSP settings.", {
  signer: z.enum(['ca', 'delegated', 'parent']).optional(),
  extraUrls: z.array(z.url()).optional().describe('More OCSP URLs to put into certificates.'),
});
export const OCSP_DEFAULTS: Required<z.infer<typeof OcspSettings>> = {
  signer: 'ca',
  extraUrls: [],
};

export const CrlSettings = field.message('CrlSettings', "An authority's CRL settings.", {
  extraUrls: z.array(z.url()).optional().describe('More CDP URLs to put into certificates.'),
});
export const CRL_DEFAULTS: Required<z.infer<typeof CrlSettings>> = { extraUrls: [] };

export const statusApi = defineApi('Status', 'CRLs, and what the OCSP responder needs.', {});

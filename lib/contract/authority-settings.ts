import { z } from 'zod';
import { CMP_DEFAULTS, CmpSettings } from './cmp.js';
import * as field from './fields.js';
import { SCEP_DEFAULTS, ScepSettings } from './scep.js';
import { CRL_DEFAULTS, CrlSettings, OCSP_DEFAULTS, OcspSettings } from './status.js';

/** What can change after an authority is made. Only what was set is stored. */
export const authoritySettings = {
  algorithms: z
    .enum(['compatible', 'modern'])
    .optional()
    .describe('modern refuses DES, 3DES, MD5, SHA-1 and keys under 2048 bits.'),
  signatureHash: z.enum(['sha256', 'sha384', 'sha512']).optional(),
  defaultProfile: field.name.optional(),
  extraIssuerUrls: z.array(field.url).optional().describe('More caIssuers URLs for certificates.'),
  scep: ScepSettings.optional(),
  cmp: CmpSettings.optional(),
  ocsp: OcspSettings.optional(),
  crl: CrlSettings.optional(),
};
export type StoredSettings = z.infer<z.ZodObject<typeof authoritySettings>>;

export type AuthoritySettings = {
  [Name in keyof StoredSettings]-?: Required<NonNullable<StoredSettings[Name]>>;
};

export function withDefaults(stored: StoredSettings): AuthoritySettings {
  return {
    algorithms: 'compatible',
    signatureHash: 'sha256',
    defaultProfile: 'ipsec-gateway',
    extraIssuerUrls: [],
    ...stored,
    scep: { ...SCEP_DEFAULTS, ...stored.scep },
    cmp: { ...CMP_DEFAULTS, ...stored.cmp },
    ocsp: { ...OCSP_DEFAULTS, ...stored.ocsp },
    crl: { ...CRL_DEFAULTS, ...stored.crl },
  };
}

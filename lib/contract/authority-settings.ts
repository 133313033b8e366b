import { z } from 'zod';
import { CRL } from '../protocols/crl.js';
import { byProtocol, type Protocol, type ProtocolTable } from '../protocols/index.js';
import { AcmeSettings } from './acme.js';
import { CmpSettings } from './cmp.js';
import { EstSettings } from './est.js';
import { extraPaths } from './extra-paths.js';
import * as field from './fields.js';
import { ScepSettings } from './scep.js';
import { CrlSettings, OcspSettings } from './status.js';

/** Every protocol needs an entry here, or this does not compile. Its descriptor has the defaults. */
const protocolSettings = {
  scep: ScepSettings.optional(),
  cmp: CmpSettings.optional(),
  acme: AcmeSettings.optional(),
  est: EstSettings.optional(),
  ocsp: OcspSettings.optional(),
  crl: CrlSettings.optional(),
} satisfies { [Name in Protocol]: z.ZodOptional<z.ZodObject<FieldsFor<Name>>> };

type FieldsFor<Name extends Protocol> = Record<keyof ProtocolTable[Name]['settings'], z.ZodType>;

/** What can change after an authority is made. Only what was set is stored. */
export const authoritySettings = {
  algorithms: z
    .enum(['compatible', 'modern'])
    .optional()
    .describe(
      'Which algorithms to accept; modern refuses DES, 3DES, MD5, SHA-1 and RSA and DSA keys under 2048 bits.',
    ),
  signatureHash: z
    .enum(['sha256', 'sha384', 'sha512'])
    .optional()
    .describe(
      'The hash with which it signs certificates and CRLs. Ed25519 and ML-DSA keys use none.',
    ),
  defaultProfile: field.name.optional().describe('The profile to use where none is named.'),
  extraIssuerUrls: z
    .array(field.url)
    .optional()
    .describe('More URLs of the CA certificate, to put into issued certificates as caIssuers.'),
  extraIssuerPaths: extraPaths(CRL)
    .optional()
    .describe('More paths at which the CA certificate is served.'),
  ...protocolSettings,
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
    extraIssuerPaths: [],
    ...stored,
    ...byProtocol(({ settings }, name) => ({ ...settings, ...stored[name] })),
  } as AuthoritySettings;
}

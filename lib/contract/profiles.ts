import { z } from 'zod';
import { isOid } from '../pkix/der/writer.js';
import { EXTENDED_KEY_USAGES } from '../pkix/extensions.js';
import { KEY_KINDS, KEY_TYPES } from '../pkix/key-kinds.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const END_ENTITY_KEY_USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
] as const;

const extendedKeyUsage = z
  .string()
  .refine(
    (usage) => Object.hasOwn(EXTENDED_KEY_USAGES, usage) || isOid(usage),
    `must be an object identifier or one of ${Object.keys(EXTENDED_KEY_USAGES).join(', ')}`,
  );

const keyLabels = Object.values(KEY_KINDS).map(
  (kind) => `${kind.labelPrefix}(${kind.sizePattern})`,
);
const keyFamilies = new Set(KEY_TYPES.map((type) => KEY_KINDS[type].family ?? type));
const keyRule = z
  .string()
  .regex(
    new RegExp(`^(${[...keyFamilies].join('|')}|(${keyLabels.join('|')})\\+?)$`),
    `must be a kind (${[...keyFamilies].join(', ')}), a size such as rsa-2048 or ec-p256, or a least size such as rsa-2048+`,
  );

const profileSettings = {
  description: field.text.optional(),
  lifetime: field.lifetime.optional().describe('How long its certificates last. 1y unless given.'),
  keyUsages: z
    .array(z.enum(END_ENTITY_KEY_USAGES))
    .optional()
    .describe(
      'A certificate gets those that fit its key. digitalSignature and keyEncipherment if none are given.',
    ),
  extendedKeyUsages: z
    .array(extendedKeyUsage)
    .max(100)
    .optional()
    .describe('Such as serverAuth, clientAuth, ipsecIke or an OID. None unless given.'),
  policies: z
    .array(field.oid)
    .max(100)
    .optional()
    .describe("The OIDs of certificate policies. The authority's unless given."),
  allowedKeys: z
    .array(keyRule)
    .max(100)
    .optional()
    .describe(
      'Such as ec, ml-dsa, rsa-4096 or rsa-2048+. Unless given, any key except RSA and DSA under 1024 bits.',
    ),
  allowedNames: z
    .array(field.text)
    .max(100)
    .optional()
    .describe(
      'Such as dns:example.net, email:*, ip:10.0.0.0/8 or directory:O=Example. Any name unless given.',
    ),
  revokeReplaced: z.boolean().optional().describe('A renewal revokes the certificate it replaces.'),
  renewalWindowPercent: z
    .int()
    .min(1)
    .max(100)
    .optional()
    .describe('Refuse renewals until no more than this share of the lifetime remains.'),
  renewalGrace: field.duration
    .optional()
    .describe('How long after expiry a certificate still authorizes its renewal.'),
};
export type ProfileSettings = z.infer<z.ZodObject<typeof profileSettings>>;

export const DEFAULT_PROFILE_LIFETIME = '1y';

export const ProfileView = field.message('Profile', 'What goes into a certificate.', {
  name: z.string(),
  ...profileSettings,
  createdAt: field.time,
  warnings: z.array(z.string()).describe('Warnings about the change just made.'),
});
export type ProfileView = z.infer<typeof ProfileView>;

const one = { name: field.name };

export const profilesApi = defineApi('Profiles', 'What goes into a certificate.', {
  createProfile: {
    summary: 'Create a profile.',
    access: 'admin',
    route: 'POST /profiles',
    creates: true,
    request: z.strictObject({
      ...one,
      from: field.name.optional().describe('A profile whose settings to start from.'),
      ...profileSettings,
    }),
    response: ProfileView,
  },
  getProfile: {
    summary: 'Get a profile.',
    access: 'read',
    route: 'GET /profiles/{name}',
    request: z.strictObject(one),
    response: ProfileView,
  },
  listProfiles: {
    summary: 'List profiles by name.',
    access: 'read',
    route: 'GET /profiles',
    request: z.strictObject(field.pageRequest),
    response: z.strictObject({
      profiles: z.array(ProfileView),
      nextPageToken: field.nextPageToken,
    }),
  },
  updateProfile: {
    summary: 'Change a profile. Certificates already issued stay as they are.',
    access: 'admin',
    route: 'PATCH /profiles/{name}',
    request: z.strictObject({
      ...one,
      ...profileSettings,
      clear: field.clearable(
        'description',
        'lifetime',
        'keyUsages',
        'extendedKeyUsages',
        'policies',
        'allowedKeys',
        'allowedNames',
        'revokeReplaced',
        'renewalWindowPercent',
        'renewalGrace',
      ),
    }),
    response: ProfileView,
  },
  deleteProfile: {
    summary: 'Delete a profile that no authority, credential or device uses.',
    access: 'admin',
    route: 'DELETE /profiles/{name}',
    request: z.strictObject(one),
    response: field.Empty,
  },
});

/** The request of one of these operations. */
export type ProfileRequest<Name extends keyof typeof profilesApi.operations> = z.infer<
  (typeof profilesApi.operations)[Name]['request']
>;

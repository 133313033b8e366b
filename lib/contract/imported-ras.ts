import { z } from 'zod';
import { caFiles } from './authorities.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const ImportedRaView = field.message(
  'ImportedRa',
  'A certificate of the SCEP RA that served a CA before it came here, whose key was imported.',
  {
    authority: z.string().describe('The authority that it answers for.'),
    serial: z.string(),
    subject: z.string(),
    issuer: z.string(),
    signs: z.boolean().describe('True if its key usage lets it sign replies.'),
    decrypts: z.boolean().describe('True if its key usage lets devices encrypt to it.'),
    status: z
      .enum(['valid', 'expired', 'revoked'])
      .describe(
        'An expired one is still served, with a warning. One that is revoked or on hold is not.',
      ),
    notAfter: field.time,
    replySigner: z
      .string()
      .optional()
      .describe(
        'The serial of the imported certificate that signs the replies to requests encrypted to this one.',
      ),
    pem: z.string(),
  },
);
export type ImportedRaView = z.infer<typeof ImportedRaView>;

const ImportedRas = field.message(
  'ImportedRaList',
  'The imported RA certificates of an authority and its rollovers.',
  {
    certificates: z.array(ImportedRaView),
    warnings: z.array(z.string()).describe('What will keep devices from using them.'),
  },
);
export type ImportedRas = z.infer<typeof ImportedRas>;

const one = { name: field.authorityName };

export const importedRasApi = defineApi('ImportedRas', 'The SCEP RA of a CA that was taken over.', {
  importRa: {
    summary: "Import the keys of a CA's old SCEP RA, for devices that still encrypt to it.",
    access: 'admin',
    route: 'POST /authorities/{name}/imported-ras',
    request: z.strictObject({
      ...one,
      ...caFiles,
      password: field.text
        .optional()
        .describe('The password of the PKCS#12 files or the encrypted keys.'),
    }),
    response: ImportedRas,
  },
  getImportedRas: {
    summary: "Show the certificates of an authority's imported SCEP RA.",
    access: 'read',
    route: 'GET /authorities/{name}/imported-ras',
    request: z.strictObject(one),
    response: ImportedRas,
  },
  removeImportedRa: {
    summary: 'Delete an imported RA certificate and its key. Requests encrypted to it then fail.',
    access: 'admin',
    route: 'DELETE /authorities/{name}/imported-ras/{serial}',
    request: z.strictObject({ ...one, serial: field.serial }),
    response: ImportedRas,
  },
});

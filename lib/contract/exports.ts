import { z } from 'zod';
import { KEY_SPECS } from '../pkix/key-kinds.js';
import { CertificateView, FileView } from './certificates.js';
import * as field from './fields.js';
import { defineApi } from './operation.js';

const EXPORT_FORMATS = ['pem', 'der', 'pkcs7'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

const form = {
  format: z.enum(EXPORT_FORMATS).optional().describe('The file format; pem unless given.'),
  chain: z
    .boolean()
    .optional()
    .describe('Add the CA certificates above it, root last; not possible with der.'),
};

export const exportsApi = defineApi(
  'Exports',
  'Certificates as files, and keys generated for VPN clients.',
  {
    exportCertificate: {
      summary: 'Get a certificate as a file.',
      access: 'read',
      route: 'GET /authorities/{authority}/certificates/{serial}/export',
      request: z.strictObject({ authority: field.authorityName, serial: field.serial, ...form }),
      response: FileView,
    },
    exportAuthority: {
      summary: "Get an authority's certificate as a file.",
      access: 'read',
      route: 'GET /authorities/{name}/export',
      request: z.strictObject({ name: field.authorityName, ...form }),
      response: FileView,
    },
    generatePkcs12: {
      summary:
        'Generate a key and its certificate, as PKCS#12 or PEM. The server does not keep the key.',
      access: 'admin',
      route: 'POST /authorities/{authority}/pkcs12',
      creates: true,
      request: z.strictObject({
        authority: field.authorityName,
        subject: field.text,
        dns: field.altNames,
        email: field.altNames,
        ip: field.altNames,
        key: z
          .enum(KEY_SPECS)
          .optional()
          .describe('The kind of key to generate; rsa-2048 unless given.'),
        profile: field.name
          .optional()
          .describe("The profile to issue with; the authority's default unless given."),
        lifetime: field.lifetime.optional(),
        password: field.secret
          .optional()
          .describe(
            'The password that protects the key; unless given, random for pkcs12 and none for pem.',
          ),
        legacy: z
          .boolean()
          .optional()
          .describe(
            'Use 3DES and SHA-1 instead of AES-256 and SHA-256, for old Windows and macOS.',
          ),
        format: z
          .enum(['pkcs12', 'pem'])
          .optional()
          .describe(
            'One PKCS#12 file unless given. Junos needs pem, which puts the key in a second file.',
          ),
      }),
      response: z.strictObject({
        certificate: CertificateView,
        file: FileView,
        password: z
          .string()
          .optional()
          .describe("The file's password. It is returned only if the server generated it."),
        keyFile: FileView.optional().describe(
          'With pem: the key. The other file is then the certificate alone.',
        ),
      }),
    },
  },
);

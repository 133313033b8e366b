// The verbs of `pkilab ca` for the SCEP RA of a CA that was taken over.
import { when } from '../../lib/base/wording.js';
import type { ImportedRas, ImportedRaView } from '../../lib/contract/imported-ras.js';
import { readInput } from '../files.js';
import { table } from '../output/layout.js';
import { verb, type Verb } from '../remote/verb.js';

const importRa = verb<'importRa', { files: string[] }>('importRa', {
  usage: 'import-ra <name> <files...>',
  examples: [
    'ca import-ra Old ra-signing.pfx ra-encryption.pfx --password-file password.txt',
    'ca import-ra Old ra.pem ra.key',
  ],
  help: {
    name: 'the authority that the RA served',
    files: "the RA's certificates with their keys: PEM, DER or PKCS#12, in any order",
  },
  omit: ['pem', 'files'],
  prepare: async (_, { flags, terminal }) => ({
    files: await Promise.all(flags.files.map((path) => readInput(path, terminal))),
  }),
  show: raTable,
});

const showRa = verb('getImportedRas', {
  usage: 'show-ra <name>',
  examples: ['ca show-ra Old'],
  show: raTable,
});

const removeRa = verb('removeImportedRa', {
  usage: 'remove-ra <name> <serial>',
  examples: ['ca remove-ra Old 1a00000003'],
  show: raTable,
});

export const RA_VERBS: readonly Verb[] = [importRa, showRa, removeRa];

function raTable({ certificates }: ImportedRas, { name }: { name: string }): string[] {
  if (certificates.length === 0) return [`The authority ${name} has no imported RA.`];
  return table(certificates, {
    serial: ({ serial }) => serial,
    use: useOf,
    status: ({ status }) => status,
    expires: ({ notAfter }) => when(notAfter),
    'replies by': ({ replySigner }) => replySigner,
    subject: ({ subject }) => subject,
  });
}

function useOf({ signs, decrypts }: ImportedRaView): string {
  return [signs && 'signing', decrypts && 'encryption'].filter(Boolean).join(', ');
}

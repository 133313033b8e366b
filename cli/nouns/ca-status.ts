// `pkilab ca import-status`: answer OCSP for somebody else's CA.
import { Option } from 'commander';
import { MAX_STATUS_FILE_BYTES, type StatusImportView } from '../../lib/contract/status.js';
import { readCrlFile } from '../../lib/pkix/crl/reader.js';
import { naming, readInput, readTextFile } from '../files.js';
import { details } from '../output/layout.js';
import { verb, type Verb } from '../remote/verb.js';
import type { Terminal } from '../terminal.js';

const MOST_MEGABYTES = MAX_STATUS_FILE_BYTES / 1024 / 1024;

interface StatusFlags {
  files: string[];
  index?: string;
  crl?: string;
}

export const importStatusVerb: Verb = verb<'importStatus', StatusFlags>('importStatus', {
  usage: 'import-status <authority> [files...]',
  examples: [
    'ca import-status Old ca.pem ca.key --index index.txt',
    'ca import-status Old ca.pem responder.pem responder.key --crl ca.crl',
    'ca import-status Old --index index.txt',
  ],
  help: {
    authority: 'the name that the CA has here',
    files: "the CA's certificate with its key, or with a responder's certificate and key",
  },
  omit: ['pem', 'files', 'index', 'crl'],
  options: [
    indexOption().conflicts('crl'),
    new Option('--crl <file>', 'a complete CRL of that CA, as PEM or DER'),
  ],
  prepare: async (_, { flags, terminal }) => ({
    files: await Promise.all(flags.files.map((path) => readInput(path, terminal))),
    index: flags.index && (await readTextFile(flags.index, terminal, MOST_MEGABYTES)),
    crl: flags.crl && (await readCrl(flags.crl, terminal)),
  }),
  show: importSummary,
});

export function indexOption(): Option {
  return new Option('--index <file>', 'the index.txt of openssl ca');
}

/** As base64, and with nothing else that the file may hold. */
export async function readCrl(path: string, terminal: Terminal): Promise<string> {
  const content = await readInput(path, terminal, MOST_MEGABYTES);
  return naming(path, () => readCrlFile(content).der.toString('base64'));
}

function importSummary(view: StatusImportView): string[] {
  const { source, good, revoked } = view;
  return details([
    ['Authority', view.authority],
    ['Subject', view.subject],
    ['Signer', view.signer === 'ca' ? "the CA's own key" : 'a delegated responder'],
    [
      'Status',
      source === 'crl' ? `${revoked} revoked, by its CRL` : `${good} good, ${revoked} revoked`,
    ],
    ['Import again by', view.nextUpdate],
    ['OCSP', view.url],
  ]);
}

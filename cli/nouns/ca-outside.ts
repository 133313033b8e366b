// The verbs of `pkilab ca` that deal with a CA of another hierarchy.
import { Option } from 'commander';
import { DATABASE_KEY_STORE } from '../../lib/contract/authorities.js';
import { readInput, readRequestFile } from '../files.js';
import { readCaPaths } from '../import/ca-folder.js';
import { authoritySummary } from '../output/authorities.js';
import type { Context } from '../remote/context.js';
import { deliver, deliverCertificate, outOption, reportIssued } from '../remote/deliver.js';
import type { OutFlag } from '../remote/deliver.js';
import { verb, type Verb } from '../remote/verb.js';
import { importStatusVerb, indexOption, readCrl } from './ca-status.js';
import { csrOption, type CsrFlags } from './cert.js';

interface FileArguments {
  files: string[];
}

async function readFiles({
  flags,
  terminal,
}: Context<FileArguments>): Promise<{ files: Buffer[] }> {
  return { files: await Promise.all(flags.files.map((path) => readInput(path, terminal))) };
}

interface ImportFlags extends FileArguments {
  lastCrl?: string;
  index?: string;
}

const importFiles = verb<'importAuthority', ImportFlags>('importAuthority', {
  usage: 'import <name> <files...>',
  examples: [
    'ca import Old easy-rsa/pki',
    'ca import Old ca.pem ca.key --index index.txt',
    'ca import Old ca.p12 --password-file password.txt --last-crl ca.crl',
    'ca import Old ca.pem --key-store pkcs11:token=lab',
  ],
  help: {
    files: "the CA's folder, or PEM, DER, PKCS#7 or PKCS#12 files in any order, or both",
  },
  omit: ['pem', 'files', 'lastCrl', 'index', 'issued', 'crls', 'nextCrlNumber'],
  options: [
    new Option('--last-crl <file>', 'its last complete CRL, whose revocations stay in force'),
    indexOption(),
  ],
  async prepare({ password, keyStore = DATABASE_KEY_STORE }, context) {
    const { flags, terminal } = context;
    const given = { password, indexPath: flags.index, wantsKey: keyStore === DATABASE_KEY_STORE };
    return {
      ...(await readCaPaths(flags.files, given, context)),
      lastCrl: flags.lastCrl && (await readCrl(flags.lastCrl, terminal)),
    };
  },
  show: authoritySummary,
});

const request = verb<'getAuthorityRequest', OutFlag>('getAuthorityRequest', {
  usage: 'request <name>',
  examples: ['ca request Branch > branch.csr'],
  options: [outOption()],
  async run({ name }, context) {
    const produce = () => context.api.getAuthorityRequest({ name });
    await deliver(context, produce, ({ csr }) => csr);
  },
});

const install = verb<'installAuthorityCertificate', FileArguments>('installAuthorityCertificate', {
  usage: 'install <name> <files...>',
  examples: ['ca install Branch branch.pem corporate-root.pem'],
  help: { files: 'PEM, DER or PKCS#7, in any order' },
  omit: ['pem', 'files'],
  prepare: (_, context) => readFiles(context),
  show: authoritySummary,
});

const sign = verb<'signAuthorityRequest', CsrFlags>('signAuthorityRequest', {
  usage: 'sign <name>',
  examples: ['ca sign lab --csr their-ca.csr --path-length 0 > their-ca.pem'],
  help: { name: 'the authority that signs' },
  omit: ['csr'],
  options: [csrOption(), outOption()],
  prepare: async (_, { flags, terminal }) => ({ csr: await readRequestFile(flags.csr, terminal) }),
  run: (order, context) =>
    deliverCertificate(context, () => context.api.signAuthorityRequest(order)),
});

const crossCertify = verb<'crossCertify', OutFlag>('crossCertify', {
  usage: 'cross-certify <name> <other>',
  examples: ['ca cross-certify lab Root --mutual > cross.pem'],
  help: { name: 'the authority that signs', other: 'the authority that it certifies' },
  options: [outOption()],
  async run(order, context) {
    const { certificates } = await deliver(
      context,
      () => context.api.crossCertify(order),
      (reply) => reply.certificates.map(({ pem }) => pem).join(''),
    );
    for (const certificate of certificates) reportIssued(context, certificate);
  },
});

export const OUTSIDE_VERBS: readonly Verb[] = [
  importFiles,
  request,
  install,
  sign,
  crossCertify,
  importStatusVerb,
];

import { Option } from 'commander';
import { PkilabError } from '../../lib/base/errors.js';
import { when } from '../../lib/base/wording.js';
import type { CertificateView, DecodedCertificate } from '../../lib/contract/certificates.js';
import { readRequestFile, saveOutput } from '../files.js';
import { readIssued } from '../import/public-files.js';
import { importFacts } from '../output/authorities.js';
import { details, section } from '../output/layout.js';
import type { Context } from '../remote/context.js';
import {
  deliverCertificate,
  deliverFile,
  outOption,
  reportIssued,
  type OutFlag,
} from '../remote/deliver.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, verb, type Verb } from '../remote/verb.js';
import { UsageError } from '../terminal.js';

const ISSUER_HELP = { authority: 'the issuer; the default authority unless given' };
const SERIAL_HELP = {
  serial: 'in hex; any case, colons and leading zeros',
  authority: 'its issuer; looked up unless given',
};

export interface CsrFlags extends OutFlag {
  csr: string;
}

export function csrOption(): Option {
  const description = 'PEM, DER, base64 or a terminal paste; - reads standard input';
  return new Option('--csr <file>', description).makeOptionMandatory();
}

const issue = verb<'issueCertificate', CsrFlags>('issueCertificate', {
  usage: 'issue',
  summary: 'Issue a certificate for a request, and print it as PEM.',
  examples: [
    'cert issue --ca lab --csr gw1.csr > gw1.pem',
    'cert issue --csr - --profile tls-server --lifetime 30d',
  ],
  help: ISSUER_HELP,
  omit: ['csr'],
  options: [csrOption(), outOption()],
  prepare: async (draft, context) => ({
    csr: await readRequestFile(context.flags.csr, context.terminal),
    authority: draft.authority ?? (await defaultAuthority(context)),
  }),
  run: (request, context) =>
    deliverCertificate(context, () => context.api.issueCertificate(request)),
});

interface GenerateFlags extends Required<OutFlag> {
  keyOut?: string;
}

const generate = verb<'generatePkcs12', GenerateFlags>('generatePkcs12', {
  usage: 'generate',
  examples: [
    'cert generate --subject CN=alice --email alice@example.net --out alice.p12',
    'cert generate --subject CN=gw1 --dns gw1.example.net --format pem --out gw1.pem',
  ],
  help: ISSUER_HELP,
  options: [
    outOption('the PKCS#12 file to make, or with pem the certificate').makeOptionMandatory(),
    new Option(
      '--key-out <file>',
      'with pem, the key; beside the certificate as .key unless given',
    ),
  ],
  prepare: async (draft, context) => ({
    authority: draft.authority ?? (await defaultAuthority(context)),
  }),
  async run(request, context) {
    const { out } = context.flags;
    const keyOut = keyPathFor(request.format, context.flags);
    const isPrivate = true;
    const generated = () => context.api.generatePkcs12(request);
    const saved = () => saveOutput(out, generated, ({ file }) => file.content, { isPrivate });
    const { certificate, password } = await (keyOut === undefined
      ? saved()
      : saveOutput(keyOut, saved, ({ keyFile }) => keyFile?.content ?? '', { isPrivate }));
    reportIssued(context, certificate);
    context.answer(
      { certificate, password },
      details(Object.entries({ File: out, Key: keyOut, Password: password })),
    );
  },
});

function keyPathFor(
  format: string | undefined,
  { out, keyOut }: GenerateFlags,
): string | undefined {
  if (format === 'pem') return keyOut ?? `${out.replace(/\.(pem|crt|cer)$/i, '')}.key`;
  if (keyOut !== undefined) throw new UsageError('--key-out needs --format pem.');
  return undefined;
}

const importFiles = verb<'importCertificates', { files: string[] }>('importCertificates', {
  usage: 'import <files...>',
  examples: ['cert import --ca Old newcerts/', 'cert import --ca Corp issued.p7b gw1.cer'],
  help: { ...ISSUER_HELP, files: 'PEM, DER or PKCS#7 files, or folders with such files' },
  omit: ['files'],
  prepare: async (draft, context) => ({
    files: await readIssued(context.flags.files, context),
    authority: draft.authority ?? (await defaultAuthority(context)),
  }),
  show: ({ authority, imported }) => details([['Authority', authority], ...importFacts(imported)]),
});

const list = listVerb('searchCertificates', {
  summary: 'Search certificates, newest first.',
  examples: [
    'cert list --name gw1',
    'cert list --ca lab --status valid --expires-within 30d',
    'cert list --status valid --no-usable',
  ],
  help: { usable: 'only those that are valid, with every CA above; --no-usable lists the others' },
  // With --ca this is the same search.
  covers: ['listCertificates'],
  plural: 'certificates',
  columns: {
    serial: ({ serial }) => serial,
    ca: ({ authority }) => authority,
    status: ({ status }) => status,
    usable: ({ usable }) => usable,
    expires: knownEnd,
    device: ({ device }) => device,
    subject: ({ subject }) => subject,
  },
  none: 'No certificates match.',
});

const show = verb('getCertificate', {
  usage: 'show <serial>',
  summary: 'Show a certificate, decoded.',
  examples: ['cert show 5f3a9c01d2e4b678'],
  help: SERIAL_HELP,
  prepare: findIssuer,
  async run(request, context) {
    const certificate = await context.api.getCertificate(request);
    context.answer(certificate, certificateLines(certificate));
  },
});

const revoke = verb('revokeCertificate', {
  usage: 'revoke <serial>',
  examples: [
    'cert revoke 5f3a9c01d2e4b678 --reason keyCompromise',
    'cert revoke 5f:3a:9c:01:d2:e4:b6:78 --reason certificateHold',
  ],
  help: SERIAL_HELP,
  prepare: findIssuer,
  async run(request, context) {
    const certificate = await context.api.revokeCertificate(request);
    context.answer(certificate, [statusLine(certificate)]);
    context.warn([...certificate.notices, ...(await stillValid(context, certificate))]);
  },
});

const release = verb('releaseCertificate', {
  usage: 'release <serial>',
  examples: ['cert release 5f3a9c01d2e4b678'],
  help: SERIAL_HELP,
  prepare: findIssuer,
  async run(request, context) {
    const certificate = await context.api.releaseCertificate(request);
    context.answer(certificate, [statusLine(certificate)]);
    context.warn(certificate.notices);
  },
});

const exportFile = verb<'exportCertificate', OutFlag>('exportCertificate', {
  usage: 'export <serial>',
  examples: [
    'cert export 5f3a9c01d2e4b678 --chain',
    'cert export 5f3a9c01d2e4b678 --format der --out gw1.crt',
  ],
  help: SERIAL_HELP,
  options: [outOption()],
  prepare: findIssuer,
  run: (request, context) => deliverFile(context, () => context.api.exportCertificate(request)),
});

export const command: Verb = noun('cert', 'Issue, import, find, export and revoke certificates.', [
  issue,
  generate,
  importFiles,
  list,
  show,
  exportFile,
  revoke,
  release,
]);

async function defaultAuthority({ api }: Context): Promise<string | undefined> {
  return (await api.getSystem({})).defaultAuthority;
}

/** Our serials are random, so one is enough to name a certificate. Imported CAs may share one. */
async function findIssuer(
  { authority, serial }: { authority?: string; serial?: string },
  context: Context,
): Promise<{ authority: string }> {
  if (authority !== undefined) return { authority };
  const { certificates } = await context.api.searchCertificates({ serial });
  const [found, another] = certificates;
  if (found && !another) return { authority: found.authority };
  if (!found) {
    throw new PkilabError('notFound', `No certificate has the serial ${serial}.`, {
      hint: 'Find it with "pkilab cert list --name TEXT". For a root or an outside CA, see "pkilab ca show NAME".',
    });
  }
  const issuers = certificates.map((each) => each.authority).join(', ');
  throw new PkilabError('conflict', `Several authorities have issued ${serial}: ${issuers}.`, {
    hint: 'Name one with --ca.',
  });
}

/** A renewal leaves the old certificate valid, so one revocation may not shut a device out. */
async function stillValid(
  { api }: Context,
  { device, reason }: CertificateView,
): Promise<string[]> {
  if (device === undefined || reason === 'superseded') return [];
  const { certificates } = await api.searchCertificates({ device, status: 'valid', pageSize: 1 });
  if (certificates.length === 0) return [];
  return [
    `Device "${device}" still has a valid certificate, which peers accept and which can renew. ` +
      `See: pkilab cert list --device ${device} --status valid`,
  ];
}

function statusLine({ serial, subject, status, reason }: CertificateView): string {
  return `${serial}${subject && ` (${subject})`} is ${status}${status === 'revoked' ? `: ${reason}` : ''}.`;
}

/** A CRL does not tell when a certificate ends. */
function knownEnd({ serialOnly, notAfter }: CertificateView): string | undefined {
  return serialOnly && notAfter.startsWith('9999') ? undefined : when(notAfter);
}

function originFacts(certificate: CertificateView): Record<string, string | undefined> {
  const { serialOnly, importedAt, notBefore, notAfter, issuedAt, protocol } = certificate;
  if (serialOnly) {
    return {
      Expires: knownEnd(certificate),
      Issued: 'elsewhere; only an index or a CRL tells of it',
    };
  }
  return {
    Valid: `${when(notBefore)} to ${when(notAfter)}`,
    Issued: importedAt
      ? `elsewhere, and imported at ${when(importedAt)}`
      : `${when(issuedAt)} over ${protocol}`,
  };
}

function certificateLines(certificate: DecodedCertificate): string[] {
  const { revokedAt, reason } = certificate;
  const facts = {
    Serial: certificate.serial,
    Authority: certificate.authority,
    Subject: certificate.subject,
    Issuer: certificate.issuer,
    Names: certificate.altNames,
    Key: certificate.key,
    Signature: certificate.signatureAlgorithm,
    Status: certificate.status,
    Usable: certificate.usable || `no. ${certificate.unusableBecause}`,
    Revoked: revokedAt && `${when(revokedAt)} (${reason})`,
    'Invalid since': when(certificate.invalidSince),
    ...originFacts(certificate),
    Profile: certificate.profile,
    Device: certificate.device,
    Confirmation: certificate.confirmation,
    Fault: certificate.fault,
    'SHA-256': certificate.fingerprints.sha256,
    'SHA-1': certificate.fingerprints.sha1,
    MD5: certificate.fingerprints.md5,
  };
  const extensions = certificate.extensions.map(
    ({ name, critical, value }) => [critical ? `${name} (critical)` : name, value] as const,
  );
  return [
    ...details(Object.entries(facts)),
    ...section('Extensions', details(extensions)),
    ...section('Warnings', certificate.warnings),
  ];
}

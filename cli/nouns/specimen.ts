import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Option } from 'commander';
import { when } from '../../lib/base/wording.js';
import { readPages } from '../../lib/client/pages.js';
import type { SpecimenRequest, SpecimenView } from '../../lib/contract/specimens.js';
import { SPECIMEN_KINDS, type SpecimenKind } from '../../lib/specimens/kinds.js';
import { fileError, saveOutput } from '../files.js';
import { details, section, table } from '../output/layout.js';
import type { Context } from '../remote/context.js';
import { noun, verb, type Verb } from '../remote/verb.js';

const list = verb<'listSpecimens', { made?: boolean }>('listSpecimens', {
  usage: 'list',
  summary: 'List the kinds of specimen and their verdicts, which needs no server.',
  examples: ['specimen list --made'],
  omit: ['pageSize', 'pageToken'],
  options: [new Option('--made', 'list the specimens that the server has made instead')],
  async run(_, context) {
    if (context.flags.made) await listMade(context);
    else context.answer({ kinds: SPECIMEN_KINDS }, kindLines());
  },
});

const make = verb<'createSpecimen', { out: string }>('createSpecimen', {
  usage: 'make <kind>',
  summary: 'Make a certificate with one known defect or none, and save it with its key and chain.',
  examples: [
    'specimen make revoked --ca lab --out revoked',
    'specimen make good --issuer fresh --key ec-p256 --dns peer.example.net --out good',
  ],
  options: [
    new Option(
      '-o, --out <dir>',
      'the folder for cert.pem, key.pem and chain.pem',
    ).makeOptionMandatory(),
  ],
  async run(request, context) {
    const specimen = await makeAndSave(request, context);
    context.answer({ ...specimen, keyPem: undefined }, specimenLines(specimen, context.flags.out));
    context.warn(specimen.warnings);
  },
});

export const command: Verb = noun(
  'specimen',
  'Make certificates with known defects, to test a device with.',
  [list, make],
);

function kindLines(): string[] {
  const marked = (verdict: string, { caveat }: SpecimenKind) => (caveat ? `${verdict}*` : verdict);
  const rows = table(SPECIMEN_KINDS, {
    kind: ({ name }) => name,
    group: ({ group }) => group,
    rfc5280: (kind) => marked(kind.rfc5280, kind),
    junos: (kind) => marked(kind.junos, kind),
    rule: (kind) => [...new Set([kind.rfc5280Rule ?? [], kind.junosRule ?? []].flat())].join(),
    'what it is': ({ summary }) => summary,
  });
  const caveats = details(SPECIMEN_KINDS.map(({ name, caveat }) => [name, caveat] as const));
  return [...rows, ...section('* A sound device may give the other verdict', caveats)];
}

async function listMade(context: Context): Promise<void> {
  const { rows, nextPageToken } = await readPages(
    (page) => context.api.listSpecimens(page),
    ({ specimens }) => specimens,
  );
  const lines = table(rows, {
    serial: ({ serial }) => serial,
    kind: ({ kind }) => kind,
    ca: ({ authority }) => authority,
    expires: ({ expiresAt }) => when(expiresAt),
    subject: ({ subject }) => subject,
  });
  context.answer({ specimens: rows, nextPageToken }, rows.length > 0 ? lines : []);
  if (rows.length === 0 && !context.flags.json) context.note('There are no specimens.');
}

async function makeAndSave(
  request: SpecimenRequest,
  { api, flags: { out } }: Context<{ out: string }>,
): Promise<SpecimenView> {
  await mkdir(out, { recursive: true }).catch((error: unknown) => {
    throw fileError('make the folder', out, error);
  });
  const create = () => api.createSpecimen(request);
  // Programs refuse an empty file of certificates, and none minds being given the root.
  const withChain = () =>
    saveOutput(join(out, 'chain.pem'), create, ({ chainPem, rootPem }) => chainPem || rootPem);
  const withCertificate = () =>
    saveOutput(join(out, 'cert.pem'), withChain, ({ certificatePem }) => certificatePem);
  return saveOutput(join(out, 'key.pem'), withCertificate, ({ keyPem }) => keyPem, {
    isPrivate: true,
  });
}

function specimenLines(specimen: SpecimenView, folder: string): string[] {
  const facts = {
    Specimen: specimen.kind,
    Authority: specimen.authority,
    Serial: specimen.serial,
    Subject: specimen.subject,
    Key: specimen.key,
    'Throwaway CAs': specimen.cas.map(({ name }) => name),
    'Use until': when(specimen.expiresAt),
    'RFC 5280': specimen.rfc5280,
    Junos: specimen.junos,
    Caveat: specimen.caveat,
    Files: ['cert.pem', 'key.pem', 'chain.pem'].map((file) => join(folder, file)),
  };
  return details(Object.entries(facts));
}

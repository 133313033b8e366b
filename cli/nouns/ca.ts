import { when } from '../../lib/base/wording.js';
import { keyStays } from '../../lib/client/key-wording.js';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import { asTree, authorityLines, authoritySummary, stateText } from '../output/authorities.js';
import { details } from '../output/layout.js';
import { deliverFile, outOption, type OutFlag } from '../remote/deliver.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, verb, type Verb } from '../remote/verb.js';
import { OUTSIDE_VERBS } from './ca-outside.js';
import { RA_VERBS } from './ca-ra.js';
import { purgeVerb } from './ca-purge.js';

const create = verb('createAuthority', {
  usage: 'create <name>',
  examples: [
    'ca create Root --subject "CN=Root CA,O=Example" --key rsa-4096',
    'ca create Eng --parent Root --path-length 0 --name-constraints-permitted dns:eng.example.net',
    'ca create Branch --outside-parent',
    'ca create Vault --key-store pkcs11:token=lab',
  ],
  help: {
    name: 'up to 32 letters, digits, "-" and "_"',
    subject: 'in the order typed; CN=<name> unless given',
  },
  prepare: ({ name, subject = `CN=${name}` }) => ({ subject }),
  show: withNextStep,
});

const list = listVerb('listAuthorities', {
  summary: 'List authorities, each under its parent.',
  examples: ['ca list'],
  plural: 'authorities',
  arrange: asTree,
  columns: {
    name: ({ name }) => name,
    state: (authority) => `${stateText(authority)}${authority.default ? ', default' : ''}`,
    key: ({ key }) => key,
    expires: ({ notAfter }) => when(notAfter),
    subject: ({ subject }) => subject,
  },
  none: 'There are no authorities. Make one with "pkilab ca create NAME".',
});

const show = verb('getAuthority', {
  usage: 'show <name>',
  summary: "Show an authority's fingerprints, URLs and settings.",
  examples: ['ca show lab'],
  show: authorityLines,
});

const update = verb('updateAuthority', {
  usage: 'update <name>',
  examples: [
    'ca update lab --algorithms modern',
    'ca update lab --scep-use-ra --ocsp-signer delegated',
    'ca update lab --no-scep-use-ra --clear ocsp-signer',
  ],
  help: { clear: 'put a setting back to its default, such as ocsp-signer or all of scep' },
  show: authorityLines,
});

const exportFile = verb<'exportAuthority', OutFlag>('exportAuthority', {
  usage: 'export <name>',
  examples: ['ca export lab > lab.pem', 'ca export Eng --chain --format pkcs7 --out eng.p7b'],
  options: [outOption()],
  run: (request, context) => deliverFile(context, () => context.api.exportAuthority(request)),
});

const crl = verb('describeCrl', {
  usage: 'crl <authority>',
  examples: ['ca crl lab'],
  show: (summary) =>
    details([
      ['Number', summary.number],
      ['This update', when(summary.thisUpdate)],
      ['Next update', when(summary.nextUpdate)],
      ['Entries', summary.entries],
      ['Size', `${summary.size} bytes`],
      ['URL', summary.url],
    ]),
});

const renew = verb('renewAuthority', {
  usage: 'renew <name>',
  examples: ['ca renew Eng --lifetime 5y'],
  show: withNextStep,
});

const rollover = verb('rollOverAuthority', {
  usage: 'rollover <name>',
  examples: ['ca rollover lab', 'ca rollover lab --successor lab-ec --key ec-p256 --switch-in 1h'],
  show: withNextStep,
});

const switchOver = verb('switchAuthority', {
  usage: 'switch <name>',
  examples: ['ca switch lab', 'ca switch lab --switch-in 10m'],
  help: { name: 'the authority that retires' },
  show: authoritySummary,
});

const revoke = verb('revokeAuthority', {
  usage: 'revoke <name>',
  examples: ['ca revoke Sales --reason certificateHold'],
  show: stateLine,
});

const release = verb('releaseAuthority', {
  usage: 'release <name>',
  examples: ['ca release Sales'],
  show: stateLine,
});

const remove = verb('deleteAuthority', {
  usage: 'delete <name>',
  examples: ['ca delete Branch'],
  async run({ name }, context) {
    const { keyUri } = await context.api.getAuthority({ name });
    context.answer(await context.api.deleteAuthority({ name }), [`Deleted the authority ${name}.`]);
    if (keyUri) context.warn([keyStays(name, keyUri)]);
  },
});

export const command: Verb = noun('ca', 'Make and run roots and intermediates.', [
  create,
  list,
  show,
  update,
  exportFile,
  crl,
  renew,
  rollover,
  switchOver,
  revoke,
  release,
  remove,
  purgeVerb,
  ...OUTSIDE_VERBS,
  ...RA_VERBS,
]);

function stateLine({ name, state }: AuthorityView): string[] {
  return [`The authority ${name} is ${state}.`];
}

function withNextStep(authority: AuthorityView): string[] {
  const { name, csr } = authority;
  if (!csr) return authoritySummary(authority);
  return [
    ...authoritySummary(authority),
    '',
    `Have its parent sign the request from "pkilab ca request ${name}",`,
    `then run "pkilab ca install ${name} FILE".`,
  ];
}

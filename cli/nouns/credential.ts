import { when } from '../../lib/base/wording.js';
import type { CredentialView } from '../../lib/contract/credentials.js';
import { details } from '../output/layout.js';
import { termFacts } from '../output/renewals.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, verb, type Verb } from '../remote/verb.js';

const DESCRIPTION =
  'Keep shared secrets: SCEP challenge passwords, and CMP references and secrets.';

export const command: Verb = noun('credential', DESCRIPTION, [
  verb('createCredential', {
    usage: 'create <name>',
    summary: 'Create a credential, and print its secret.',
    examples: [
      'credential create spokes --trigger-percent 20',
      'credential create visitor --max-uses 1 --expires-in 1h --approval manual',
    ],
    help: { name: 'also its CMP reference' },
    show: credentialLines,
  }),
  listVerb('listCredentials', {
    examples: ['credential list --ca lab'],
    plural: 'credentials',
    columns: {
      name: ({ name }) => name,
      ca: ({ authority }) => authority,
      state: ({ state }) => state,
      approval: ({ approval }) => approval,
      uses: usesOf,
      expires: ({ expiresAt }) => when(expiresAt),
    },
    none: 'No credentials match. Make one with "pkilab credential create NAME".',
  }),
  verb('getCredential', {
    usage: 'show <name>',
    examples: ['credential show default'],
    show: credentialLines,
  }),
  verb('getCredentialSecret', {
    usage: 'secret <name>',
    examples: ['credential secret default'],
    show: ({ secret }) => [secret],
  }),
  verb('updateCredential', {
    usage: 'update <name>',
    examples: ['credential update visitor --approval auto --clear max-uses,expires-in'],
    help: { secret: 'a new secret' },
    show: credentialLines,
  }),
  verb('deleteCredential', {
    usage: 'delete <name>',
    examples: ['credential delete visitor'],
    covers: ['describeCredentialDeletion'],
    async run(request, context) {
      const deletion = await context.api.describeCredentialDeletion(request);
      await context.api.deleteCredential(request);
      context.answer(deletion, [`Deleted the credential ${request.name}.`]);
      context.warn(deletion.warnings);
    },
  }),
]);

function usesOf({ uses, maxUses }: CredentialView): string {
  return maxUses === undefined ? String(uses) : `${uses} of ${maxUses}`;
}

function credentialLines(credential: CredentialView): string[] {
  const facts = {
    Name: credential.name,
    Secret: credential.secret,
    Authority: credential.authority,
    State: credential.state,
    Approval: credential.approval,
    Uses: usesOf(credential),
    Expires: when(credential.expiresAt),
    ...termFacts(credential),
  };
  return details(Object.entries(facts));
}

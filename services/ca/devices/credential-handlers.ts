import { formatOptionalTime, formatTime } from '../../../lib/base/clock.js';
import type { credentialsApi, CredentialView } from '../../../lib/contract/credentials.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Catalog } from '../../../lib/store/catalog.js';
import {
  credentialNamed,
  credentialState,
  listCredentials,
  type CredentialRow,
} from '../../../lib/store/credentials.js';
import { change, type Ca, type Change } from '../context.js';
import { createCredential, sharedSecretWarnings, updateCredential } from './credentials.js';
import { deleteCredential, describeCredentialDeletion } from './deletion.js';

export function credentialsHandlers(ca: Ca): Handlers<typeof credentialsApi> {
  return {
    createCredential: (request, call) =>
      change(ca, call.actor, async (each) => {
        const credential = await createCredential(each, request);
        return { ...(await changedView(each, credential)), secret: credential.secret };
      }),

    async getCredential({ name }) {
      const credential = await credentialNamed(ca.database, name);
      return credentialView(credential, await ca.catalog(), ca.clock.now());
    },

    async getCredentialSecret({ name }) {
      const { sealedSecret } = await credentialNamed(ca.database, name);
      return { secret: ca.vault.openSecret(sealedSecret) };
    },

    async listCredentials({ authority, ...page }) {
      const catalog = await ca.catalog();
      const authorityIds = catalog.lineageFilter(authority);
      const { rows, nextPageToken } = await listCredentials(ca.database, { ...page, authorityIds });
      const credentials = rows.map((row) => credentialView(row, catalog, ca.clock.now()));
      return { credentials, nextPageToken };
    },

    updateCredential: (request, call) =>
      change(ca, call.actor, async (each) =>
        changedView(each, await updateCredential(each, request)),
      ),

    describeCredentialDeletion: ({ name }, call) =>
      change(ca, call.actor, (each) => describeCredentialDeletion(each, name)),

    async deleteCredential({ name }, call) {
      await change(ca, call.actor, (each) => deleteCredential(each, name));
      return {};
    },
  };
}

async function changedView(change: Change, row: CredentialRow): Promise<CredentialView> {
  const warnings = await sharedSecretWarnings(change, row);
  return { ...credentialView(row, change.catalog, change.now), warnings };
}

function credentialView(row: CredentialRow, catalog: Catalog, now: Date): CredentialView {
  return {
    name: row.name,
    authority: catalog.authorityById(row.authorityId).name,
    state: credentialState(row, now),
    approval: row.approval,
    uses: row.uses,
    maxUses: row.maxUses ?? undefined,
    expiresAt: formatOptionalTime(row.expiresAt),
    ...row.terms,
    createdAt: formatTime(row.createdAt),
    warnings: [],
  };
}

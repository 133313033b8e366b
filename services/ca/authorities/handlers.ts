import type { authoritiesApi, AuthorityView } from '../../../lib/contract/authorities.js';
import type { Call, Handlers } from '../../../lib/contract/operation.js';
import { parseId } from '../../../lib/store/pages.js';
import { certificateView } from '../certificates/view.js';
import { change, type Ca, type Change } from '../context.js';
import { withNewKeys } from '../keys/new-keys.js';
import type { ChangedAuthority } from './changed.js';
import { createAuthority } from './create.js';
import { deleteAuthority } from './delete.js';
import { importAuthority, installAuthorityCertificate, readImport } from './import.js';
import { readCaFiles } from './key-files.js';
import { describePurge, purgeAuthority } from './purge.js';
import { renewAuthority, requestOf } from './renew.js';
import { releaseAuthority, revokeAuthority } from './revoke.js';
import { rollOverAuthority, successorKeyRequest, switchAuthority } from './rollover.js';
import { updateAuthority } from './settings.js';
import { crossCertify, signAuthorityRequest } from './sign.js';
import { authorityView, requestPem } from './view.js';

const DEFAULT_PAGE_SIZE = 100;

export function authoritiesHandlers(ca: Ca): Handlers<typeof authoritiesApi> {
  const present = async () => ({
    catalog: await ca.catalog(),
    publicUrl: ca.publicUrl,
    tlsUrl: ca.tlsUrl,
    now: ca.clock.now(),
  });
  const changeOne = (call: Call, work: (each: Change) => Promise<ChangedAuthority>) =>
    change(ca, call.actor, async (each): Promise<AuthorityView> => {
      const { authority, warnings } = await work(each);
      return authorityView(each, authority, warnings);
    });

  return {
    createAuthority: (request, call) =>
      withNewKeys(ca, async (obtain) => {
        const key = await obtain(request);
        return changeOne(call, (each) => createAuthority(each, request, { key }));
      }),

    async getAuthority({ name }) {
      const lab = await present();
      return authorityView(lab, lab.catalog.authority(name));
    },

    async listAuthorities({ pageSize = DEFAULT_PAGE_SIZE, pageToken = '' }) {
      const lab = await present();
      const later = lab.catalog.authorities.filter(
        ({ id, purpose }) => purpose !== 'internal' && id > parseId(pageToken),
      );
      const page = later.slice(0, pageSize);
      return {
        authorities: page.map((authority) => authorityView(lab, authority)),
        nextPageToken: later.length > pageSize ? String(page.at(-1)?.id) : '',
      };
    },

    updateAuthority: (request, call) => changeOne(call, (each) => updateAuthority(each, request)),

    async deleteAuthority({ name }, call) {
      await change(ca, call.actor, (each) => deleteAuthority(each, name));
      return {};
    },

    describeAuthorityPurge: (request, call) =>
      change(ca, call.actor, (each) => describePurge(each, request)),

    purgeAuthority: (request, call) =>
      change(ca, call.actor, (each) => purgeAuthority(each, request)),

    revokeAuthority: ({ name, reason }, call) =>
      changeOne(call, (each) => revokeAuthority(each, name, reason)),

    releaseAuthority: ({ name }, call) => changeOne(call, (each) => releaseAuthority(each, name)),

    renewAuthority: (request, call) => changeOne(call, (each) => renewAuthority(each, request)),

    rollOverAuthority: (request, call) =>
      withNewKeys(ca, async (obtain) => {
        const key = await obtain(successorKeyRequest(await ca.catalog(), request));
        return changeOne(call, (each) => rollOverAuthority(each, request, key));
      }),

    switchAuthority: (request, call) => changeOne(call, (each) => switchAuthority(each, request)),

    async getAuthorityRequest({ name }) {
      const authority = (await ca.catalog()).authority(name);
      return { csr: requestPem(await requestOf(ca.keys, authority)) };
    },

    async installAuthorityCertificate(request, call) {
      const material = await readCaFiles(request);
      return changeOne(call, (each) => installAuthorityCertificate(each, request.name, material));
    },

    async importAuthority(request, call) {
      const files = await readImport(ca.keys, request);
      return change(ca, call.actor, async (each) => {
        const { authority, warnings, counts } = await importAuthority(each, request, files);
        return { ...authorityView(each, authority, warnings), imported: counts };
      });
    },

    signAuthorityRequest: (request, call) =>
      change(ca, call.actor, async (each) =>
        certificateView(await signAuthorityRequest(each, request), each.catalog, each.now),
      ),

    crossCertify: (request, call) =>
      change(ca, call.actor, async (each) => {
        const rows = await crossCertify(each, request);
        return { certificates: rows.map((row) => certificateView(row, each.catalog, each.now)) };
      }),
  };
}

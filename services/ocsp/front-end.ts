import { SECOND } from '../../lib/base/duration.js';
import type { FrontEnd, FrontEndContext } from '../../lib/front-end/front-end.js';
import type { DeviceAnswer, DeviceRequest } from '../../lib/front-end/http.js';
import { fileAt, isDownloadPath } from '../../lib/protocols/downloads.js';
import { repeat } from '../../lib/runtime/repeat.js';
import type { Database } from '../../lib/store/database.js';
import { Downloads } from './downloads/downloads.js';
import { Publications } from './downloads/publications.js';
import { LdapSearches } from './ldap/searches.js';
import { Lookups } from './lookups.js';
import { remainderAfterExtraPath } from './responder/question.js';
import { Responder } from './responder/responder.js';
import { Signers } from './signers/signers.js';

const OCSP_PATH = /^\/+ocsp(?=\/|$)/i;

/** The OCSP responder, and the downloads of CRLs and CA certificates by HTTP and LDAP. */
export function createOcspFrontEnd(given: FrontEndContext & { database: Database }): FrontEnd {
  const lookups = new Lookups(given.database);
  const context = { ...given, lookups };
  const signers = new Signers(context);
  const responder = new Responder(context, signers);
  const publications = new Publications(context);
  const downloads = new Downloads(context, publications);
  const upkeep = repeat(SECOND, () => signers.keepUp());

  async function handleOtherPath(request: DeviceRequest): Promise<DeviceAnswer | undefined> {
    const file = fileAt(request.path);
    const isOwnFile = () => file && lookups.lastDirectory?.has(file.authority);
    // In an outage the paths last known still lead to the protocol's own temporary failure.
    if (!isOwnFile()) await lookups.directory().catch(() => undefined);
    if (isOwnFile()) return downloads.answer(request, file);

    const directory = lookups.lastDirectory;
    const extraFile = directory?.fileAtExtraPath(request.path);
    const remainder = directory && remainderAfterExtraPath(directory, request);
    // Where a file and OCSP share a path, a POST can only be meant for OCSP.
    const isOcsp = remainder !== undefined && (!extraFile || request.method === 'POST');
    if (isOcsp) return responder.answer(request, remainder);
    if (extraFile) return downloads.answer(request, extraFile);
    return isDownloadPath(request.path) ? downloads.answer(request, file) : undefined;
  }

  return {
    handle(request) {
      const prefix = OCSP_PATH.exec(request.path)?.[0];
      if (prefix === undefined) return handleOtherPath(request);
      return responder.answer(request, request.path.slice(prefix.length));
    },
    ldap: new LdapSearches(context, publications),
    checkReady: async () => signers.checkReady(await lookups.directory()),
    close: () => upkeep.stop(),
  };
}

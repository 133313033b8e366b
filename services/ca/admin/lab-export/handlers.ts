import { MOST_DEVICES_IN_FILE, type labFilesApi } from '../../../../lib/contract/lab-files.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import { loadCatalog } from '../../../../lib/store/catalog.js';
import { credentialsOfAuthorities } from '../../../../lib/store/credentials.js';
import { allDevices } from '../../../../lib/store/devices.js';
import { inSnapshot } from '../../../../lib/store/transaction.js';
import type { Ca } from '../../context.js';
import { authorityDrafts } from './authorities.js';
import { credentialDraft, deviceDraft, type Source } from './holders.js';
import { profileDrafts } from './profiles.js';
import { sectionText } from './yaml.js';

const HEADING = `# A lab file, written by "pkilab lab export". It changes nothing in the lab that it is from.
# To make a lab like that one, give it at the very first start: pkilab serve --lab FILE
#
# A lab file holds no keys, certificates, revocations, renewals, requests, faults or tokens, so the
# authorities of a new lab have new keys. To move a lab whole, use "pkilab backup".
`;
const WITH_SECRETS = '# It holds the enrollment secrets. Keep it as you would a password.\n';
const WITHOUT_SECRETS =
  '# It holds no secrets, so a new lab makes its own. To keep them, add --secrets.\n';

export function labExportHandlers(ca: Ca): Pick<Handlers<typeof labFilesApi>, 'exportLabFile'> {
  return {
    async exportLabFile({ secrets = false }) {
      const { catalog, credentials, devices } = await inSnapshot(ca.database, async (tx) => {
        const catalog = await loadCatalog(tx);
        const ids = catalog.authorities.map(({ id }) => id);
        const credentials = await credentialsOfAuthorities(tx, ids);
        return { catalog, credentials, devices: await allDevices(tx) };
      });
      const source: Source = {
        catalog,
        credentials,
        publicUrl: ca.publicUrl,
        now: ca.clock.now(),
        reveal: (sealed) => (secrets && sealed ? ca.vault.openSecret(sealed) : undefined),
      };
      const authorities = authorityDrafts(source, [...credentials, ...devices]);
      const content = [
        HEADING + (secrets ? WITH_SECRETS : WITHOUT_SECRETS),
        await sectionText('authorities', authorities, (draft) => draft),
        await sectionText('profiles', profileDrafts(catalog), (draft) => draft),
        await sectionText('credentials', credentials, (each) => credentialDraft(source, each)),
        await sectionText('devices', devices, (each) => deviceDraft(source, each)),
      ].join('\n');
      const tooMany = `A lab file applies with up to ${MOST_DEVICES_IN_FILE} devices. Split this one.`;
      return { content, warnings: devices.length > MOST_DEVICES_IN_FILE ? [tooMany] : [] };
    },
  };
}

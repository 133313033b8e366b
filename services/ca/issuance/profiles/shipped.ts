import type { ProfileSettings } from '../../../../lib/contract/profiles.js';
import { lockCatalog, type Change } from '../../context.js';
import { createProfile } from './manage.js';

const usual: ProfileSettings = {
  lifetime: '1y',
  keyUsages: ['digitalSignature', 'keyEncipherment'],
};

export const SHIPPED_PROFILES: Record<string, ProfileSettings> = {
  // Windows wants serverAuth of a gateway, old macOS ikeIntermediate, and RFC 4945 ipsecIke.
  'ipsec-gateway': {
    description: 'An IPsec gateway, such as an SRX. Also good for its own HTTPS.',
    ...usual,
    extendedKeyUsages: ['serverAuth', 'clientAuth', 'ipsecIke', 'ikeIntermediate'],
  },
  'vpn-user': {
    description: 'A remote-access VPN client, by IKE or EAP-TLS.',
    ...usual,
    extendedKeyUsages: ['clientAuth', 'ipsecIke'],
  },
  'tls-server': { description: 'A TLS server.', ...usual, extendedKeyUsages: ['serverAuth'] },
  'tls-client': {
    description: 'A TLS client.',
    ...usual,
    keyUsages: ['digitalSignature'],
    extendedKeyUsages: ['clientAuth'],
  },
};

/** Adds those that are missing. One that is there stays as its owner left it. */
export async function installShippedProfiles(change: Change): Promise<void> {
  await lockCatalog(change);
  for (const [name, settings] of Object.entries(SHIPPED_PROFILES)) {
    if (change.catalog.findProfile(name)) continue;
    await createProfile(change, { name, ...settings });
  }
}

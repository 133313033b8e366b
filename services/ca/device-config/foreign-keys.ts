// The lab has kinds of key that a gateway may not. Its configuration is printed all the same.
import { formatName } from '../../../lib/pkix/names.js';
import type { PublicKey } from '../../../lib/pkix/keys.js';
import { distinctLinks, type ChainLink } from './chains.js';
import type { Holding } from './holdings.js';

export interface Gateway {
  name: string;
  canUse(key: PublicKey): boolean;
  /** The kinds that it takes, in words. */
  takes: string;
}

/** One warning for all the CAs and devices whose keys the gateway cannot use. */
export function foreignKeyWarnings(
  gateway: Gateway,
  cas: readonly ChainLink[],
  devices: readonly { name: string; holding?: Holding }[],
): string[] {
  const owners = [
    ...distinctLinks(cas).map(({ authority, certificate }) => ({
      who: `CA "${authority?.name ?? formatName(certificate.subject)}"`,
      key: certificate.publicKey,
    })),
    ...devices.flatMap(({ name, holding }) =>
      holding ? { who: `device "${name}"`, key: holding.certificate.publicKey } : [],
    ),
  ];
  const foreign = owners.filter(({ key }) => !gateway.canUse(key));
  if (foreign.length === 0) return [];
  const keys = foreign.map(({ who, key }) => `the ${key.kind.name} key of ${who}`).join(', nor ');
  return [`${gateway.name} cannot use ${keys}. It takes ${gateway.takes}.`];
}

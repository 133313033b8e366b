// A device's place in a VPN: who is at the other end, and by which names and CAs they know each other.
import { parseAddress } from '../../../lib/base/address.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { listOf } from '../../../lib/base/wording.js';
import type { JunosChoices } from '../../../lib/contract/junos-choices.js';
import { readAltNames } from '../../../lib/pkix/alt-names.js';
import type { IkeIdentity } from '../../../lib/pkix/path/junos/ike-identity.js';
import { checkJunosPolicies } from '../../../lib/pkix/path/junos/policies.js';
import { readPathCertificate } from '../../../lib/pkix/path/path-certificate.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import { deviceNamed, spokesOf, type DeviceRow } from '../../../lib/store/devices.js';
import type { Ca } from '../context.js';
import { usabilityOf } from '../issuance/usability.js';
import { chainOf, distinctLinks, hasLink, stagedSuccessor, type ChainLink } from './chains.js';
import { holdingOf, type Holding } from './holdings.js';
import {
  checkMatched,
  expectedOf,
  identityOf,
  spokesRule,
  usualIdentityType,
  type LocalIdentity,
  type Named,
} from './identities.js';

/** One end of a tunnel. Its names are its certificate's, or else those that it will ask for. */
export interface End extends Named {
  device: DeviceRow;
  holding: Holding | undefined;
  /** Of its certificate, or else the one that will issue it. */
  authority: Authority;
}

export interface Topology {
  role: 'pair' | 'spoke' | 'hub';
  /** Its peer, its hub, or those of its spokes that the lab knows. */
  peers: End[];
  localId: LocalIdentity;
  /** What a peer's identity must fit. */
  remoteId: IkeIdentity;
  /** Undefined for a hub, and where the peer has none on record. */
  peerAddress: string | undefined;
  /** The CAs to trust, each after the one above it. */
  trusted: ChainLink[];
  warnings: string[];
}

type Sides = Pick<Topology, 'role' | 'peers' | 'localId' | 'remoteId'>;

/** Undefined if neither the choices nor another device give it a place. */
export async function topologyOf(
  ca: Ca,
  catalog: Catalog,
  device: DeviceRow,
  choices: JunosChoices,
): Promise<Topology | undefined> {
  const own = await endOf(ca, catalog, device);
  const peers: End[] = [];
  for (const peer of await peersOf(ca, device, choices)) peers.push(await endOf(ca, catalog, peer));
  if (peers.length === 0 && choices.match === undefined) return undefined;

  const sides = sidesOf(own, peers, choices);
  for (const peer of peers) checkMatched(peer, sides.remoteId, `device "${own.name}"`);
  const trusted = trustedFor(catalog, peers.length > 0 ? peers : [own], choices);
  const warnings = [
    ...unenrolledWarnings([own, ...peers]),
    ...peers.flatMap((peer) => peerWarnings(ca, catalog, peer, trusted, choices)),
    ...retirementWarnings(catalog, peers, trusted, choices),
  ];
  const peerAddress = sides.role === 'hub' ? undefined : addressOf(peers, choices);
  return { ...sides, peerAddress, trusted, warnings };
}

export function noTopology({ name }: DeviceRow): PkilabError {
  return new PkilabError('invalidArgument', `Device "${name}" has no peer, hub or spokes.`, {
    hint: `Give --peer DEVICE, --hub DEVICE, --spokes DEVICE or --match wildcard:OU=NAME, here or to "pkilab device update ${name}".`,
  });
}

function trustedFor(catalog: Catalog, peers: readonly End[], { trust }: JunosChoices): ChainLink[] {
  if (!trust)
    return trustedChains(
      catalog,
      peers.map(({ authority }) => authority),
    );
  // After two rollovers, a peer may hold a certificate from the authority in between.
  const named = trust.flatMap((name) => successionFrom(catalog, catalog.authority(name)));
  return [...new Set(named)].map((each) => chainOf(catalog, each)[0]);
}

function successionFrom(catalog: Catalog, authority: Authority): Authority[] {
  const { successorId } = authority;
  const next = successorId === null ? undefined : catalog.authorityById(successorId);
  return [authority, ...(next?.certificate ? successionFrom(catalog, next) : [])];
}

/** The whole chain of each authority and of those that will issue in its place, roots first. */
export function trustedChains(catalog: Catalog, authorities: readonly Authority[]): ChainLink[] {
  const all = withSuccessors(catalog, authorities);
  return distinctLinks(all.flatMap((each) => chainOf(catalog, each).toReversed()));
}

function withSuccessors(catalog: Catalog, authorities: readonly Authority[]): Authority[] {
  const all = authorities.flatMap((each) => [
    each,
    catalog.issuerFor(each),
    stagedSuccessor(catalog, each) ?? each,
  ]);
  return [...new Set(all)];
}

async function peersOf(ca: Ca, device: DeviceRow, choices: JunosChoices): Promise<DeviceRow[]> {
  const { peer, hub, spokes, match } = choices;
  if ([peer, hub, spokes ?? match].filter(Boolean).length > 1) {
    throw new PkilabError(
      'invalidArgument',
      'A tunnel has a peer, a hub or spokes, and only one of them.',
      {
        hint: 'For a second tunnel, print again with another --tunnel-name and --tunnel-unit.',
      },
    );
  }
  const other = peer ?? hub;
  const names = other === undefined ? spokes : [other];
  if (!names) return spokesOf(ca.database, device.name);
  if (names.includes(device.name)) {
    throw new PkilabError('invalidArgument', `Device "${device.name}" cannot be its own peer.`);
  }
  return Promise.all(names.map((name) => deviceNamed(ca.database, name)));
}

async function endOf(ca: Ca, catalog: Catalog, device: DeviceRow): Promise<End> {
  const holding = await holdingOf(ca, catalog, device);
  const { subject, altNames } = holding?.certificate ?? device;
  const authority =
    holding?.authority ?? catalog.issuerFor(catalog.authorityById(device.authorityId));
  return {
    name: device.name,
    subject,
    altNames: altNames ?? undefined,
    device,
    holding,
    authority,
  };
}

function sidesOf(own: End, peers: End[], choices: JunosChoices): Sides {
  const [peer] = peers;
  if (peer && choices.peer !== undefined) {
    // Both ends must come to the same result, each from its own call.
    const [ours, theirs] = [choices.identity, peer.device.junos.identity];
    const localId = identityOf(own, ours ?? theirs ?? usualIdentityType(own));
    const remoteId = expectedOf(peer, theirs ?? ours ?? usualIdentityType(peer));
    return { role: 'pair', peers, localId, remoteId };
  }
  const localId = identityOf(own, 'dn');
  if (!peer || choices.hub === undefined) {
    return { role: 'hub', peers, localId, remoteId: spokesRule(peers, choices.match) };
  }
  const { match } = peer.device.junos;
  if (match !== undefined) checkMatched(own, spokesRule([], match), `its hub "${peer.name}"`);
  return { role: 'spoke', peers, localId, remoteId: expectedOf(peer, 'dn') };
}

function addressOf([peer]: readonly End[], { peerAddress }: JunosChoices): string | undefined {
  const address = peerAddress ?? peer?.device.address;
  if (address) return parseAddress(address).host;
  return readAltNames(peer?.altNames).find(({ type }) => type === 'ip')?.value;
}

function unenrolledWarnings(ends: readonly End[]): string[] {
  const names = ends.filter(({ holding }) => !holding).map(({ name }) => name);
  if (names.length === 0) return [];
  return [
    `There is no certificate yet for ${listOf(names)}, so the identities are those that will be asked for. Enroll first.`,
  ];
}

/** The lab cannot tell when the last holder of a retired CA's certificates has moved. */
function retirementWarnings(
  catalog: Catalog,
  peers: readonly End[],
  trusted: readonly ChainLink[],
  { trust, match }: JunosChoices,
): string[] {
  const authorities = trusted.flatMap(({ authority }) => authority ?? []);
  const rolledOver = (old: Authority) =>
    `${old.name} has rolled over to ${catalog.issuerFor(old).name}`;
  if (trust) {
    const needed = peers.flatMap(({ authority }) => catalog.ancestry(authority));
    return authorities
      .filter((each) => each.retiredAt && !needed.includes(each))
      .map(
        (old) =>
          `${rolledOver(old)}, and these lines trust both. When no peer needs ${old.name}, give --trust ${catalog.issuerFor(old).name} in its place.`,
      );
  }
  if (match === undefined) return [];
  return [...new Set(authorities.flatMap((each) => catalog.lineage(each)))]
    .filter((each) => each.retiredAt && !each.revokedAt && !authorities.includes(each))
    .map(
      (old) =>
        `${rolledOver(old)}, and these lines shut out whoever still has a certificate from ${old.name}. To let them in, give --trust ${old.name}.`,
    );
}

/** These do not stop the printing, since a test may want to see the peer refused. */
function peerWarnings(
  ca: Ca,
  catalog: Catalog,
  { name, holding, authority }: End,
  trusted: readonly ChainLink[],
  { policyOids = [] }: JunosChoices,
): string[] {
  const links = chainOf(catalog, authority);
  const problems = links.some((link) => hasLink(trusted, link))
    ? []
    : [`Its authority "${authority.name}" is under none of the trusted ones.`];
  if (holding) {
    const read = ({ certificate }: ChainLink) => readPathCertificate(certificate.der, name);
    const { failures } = checkJunosPolicies([read(holding), ...links.map(read)], policyOids);
    const { unusableBecause } = usabilityOf(catalog, holding.row, ca.clock.now());
    problems.push(...failures.map(({ problem }) => problem));
    if (unusableBecause) problems.push(unusableBecause);
  }
  return problems.map((problem) => `Device "${name}" should be refused. ${problem}`);
}

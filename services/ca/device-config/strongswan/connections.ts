// The parts of swanctl.conf: one for the device's tunnel, and one that lets the probe in.
import type { JunosChoices } from '../../../../lib/contract/junos-choices.js';
import type { StrongswanConnection } from '../../../../lib/contract/strongswan.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import { readName } from '../../../../lib/pkix/names.js';
import { checkJunosPolicies } from '../../../../lib/pkix/path/junos/policies.js';
import { readPathCertificate } from '../../../../lib/pkix/path/path-certificate.js';
import { SPECIMEN_UNIT } from '../../../../lib/specimens/marks.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { authorityUrls } from '../../issuance/locations.js';
import { chainLimitsOf } from '../../issuance/policy-chain.js';
import { SpecimenNames } from '../../specimens/names.js';
import { chainOf, type ChainLink } from '../chains.js';
import type { LocalIdentity } from '../identities.js';
import { PROBE_NAME, tunnelNameOf } from '../junos/ike.js';
import type { Topology } from '../topology.js';
import {
  cannotDo,
  confString,
  indented,
  policyText,
  subjectPattern,
  widensMatch,
} from './words.js';

/** The same as in the Junos lines, so that either can be at the other end. */
const IKE_PROPOSAL = 'aes256-sha256-modp2048';
const ESP_PROPOSAL = 'aes256-sha256';

/** The daemon cuts a longer one short, without a word. */
const LONGEST_IDENTITY = 511;

/** What all of a device's connections have in common. */
export interface Gateway {
  catalog: Catalog;
  publicUrl: string;
  choices: JunosChoices;
  /** Its certificate's file in x509/. */
  certificate: string;
}

/** One kind of peer to let in. */
interface Admission {
  id: string;
  policyOid?: string;
}

/** Its file in x509ca/. With the fingerprint in it, no other lab's CA is overwritten. */
export function caFile({ authority, certificate }: ChainLink): string {
  const digest = digestOf('sha256', certificate.der).toString('hex').slice(0, 8);
  return `pkilab-${authority?.name ?? 'outside'}-${digest}.pem`;
}

export function tunnelConnection(gateway: Gateway, topology: Topology): StrongswanConnection {
  const { peerAddress, localId, trusted } = topology;
  const name = tunnelNameOf(gateway.choices);
  const [first, ...others] = admissionsOf(gateway, topology);
  const children = (lines: string[]) => section('children', section(name, lines));

  const main = section(name, [
    ...ikeLines(gateway, localId),
    ...remoteSection(gateway, first ?? [], trusted),
    ...(peerAddress ? [`remote_addrs = ${confString(peerAddress)}`, 'keyingtries = 0'] : []),
    ...children([
      `esp_proposals = ${ESP_PROPOSAL}`,
      `start_action = ${peerAddress ? 'start' : 'none'}`,
    ]),
  ]);
  // A connection takes one identity, and demands all of its policies, so each other gets its own.
  const alternatives = others.flatMap((admission, index) =>
    section(`${name}-or-${index + 2} : connections.${name}`, [
      ...section('remote', admission),
      ...children(['start_action = none']),
    ]),
  );
  return fileOf(gateway, name, [...main, ...alternatives], trusted);
}

export function probeConnection(
  gateway: Gateway,
  issuer: Authority,
  trusted: readonly ChainLink[],
): StrongswanConnection {
  const specimen = new SpecimenNames(chainLimitsOf(gateway.catalog, issuer)).leaf('any', undefined);
  const id = subjectPattern(specimen, readName(parseNameText(`OU=${SPECIMEN_UNIT}`)).flat());
  const lines = section(PROBE_NAME, [
    ...ikeLines(gateway),
    ...remoteSection(gateway, admissionLines({ id }), trusted),
  ]);
  return fileOf(gateway, PROBE_NAME, lines, trusted);
}

function section(name: string, lines: readonly string[]): string[] {
  return [`${name} {`, ...indented(lines), '}'];
}

/** With no `id`, strongSwan identifies itself by its certificate's subject. */
function ikeLines({ certificate }: Gateway, localId?: LocalIdentity): string[] {
  const id = localId && localId.type !== 'dn' ? [`id = ${confString(typedName(localId))}`] : [];
  return [
    'version = 2',
    `proposals = ${IKE_PROPOSAL}`,
    'send_cert = always',
    ...section('local', ['auth = pubkey', `certs = ${certificate}`, ...id]),
  ];
}

function remoteSection(
  { choices }: Gateway,
  admission: readonly string[],
  trusted: readonly ChainLink[],
): string[] {
  return section('remote', [
    'auth = pubkey',
    ...admission,
    `cacerts = ${trusted.map(caFile).join(', ')}`,
    `revocation = ${choices.revocation === 'none' ? 'relaxed' : 'strict'}`,
  ]);
}

function admissionsOf(gateway: Gateway, topology: Topology): string[][] {
  const policyOids = policiesOf(gateway, topology);
  return remoteIds(topology)
    .flatMap((id) =>
      policyOids.length > 0 ? policyOids.map((policyOid) => ({ id, policyOid })) : [{ id }],
    )
    .map(admissionLines);
}

function admissionLines({ id, policyOid }: Admission): string[] {
  if (id.length > LONGEST_IDENTITY) {
    throw cannotDo(
      `the peer's identity takes ${id.length} characters, and strongSwan reads ${LONGEST_IDENTITY}`,
      'Give the peer a shorter subject, or use another --identity.',
    );
  }
  const lines = [`id = ${confString(id)}`];
  if (!policyOid) return lines;
  const text = policyText(policyOid);
  if (text !== policyOid) lines.push(`# This is how strongSwan reads ${policyOid}.`);
  return [...lines, `cert_policy = ${text}`];
}

function remoteIds({ remoteId: { type, value }, peers }: Topology): string[] {
  if (type !== 'container' && type !== 'wildcard') {
    if (value.includes('*')) throw widensMatch(value);
    return [typedName({ type, value })];
  }
  const fixed = readName(parseNameText(value)).flat();
  const hasCommonName = fixed.some(({ label }) => label === 'CN');
  const subjects =
    peers.length > 0
      ? peers.map(({ subject }) => subject)
      : [parseNameText(hasCommonName ? value : `CN=any,${value}`)];
  return [...new Set(subjects.map((subject) => subjectPattern(subject, fixed)))];
}

function typedName({ type, value }: LocalIdentity): string {
  return type === 'ip' ? value : `${type === 'email' ? 'email' : 'dns'}:${value}`;
}

/** Those that a peer carries come first, since only the first connection initiates. */
function policiesOf({ catalog, choices }: Gateway, { peers: [peer] }: Topology): string[] {
  const policyOids = [...new Set(choices.policyOids)];
  if (!peer?.holding) return policyOids;
  const read = ({ certificate }: ChainLink) => readPathCertificate(certificate.der, peer.name);
  const path = [read(peer.holding), ...chainOf(catalog, peer.authority).map(read)] as const;
  const carried = policyOids.filter(
    (oid) => checkJunosPolicies([...path], [oid]).failures.length === 0,
  );
  return [...new Set([...carried, ...policyOids])];
}

function fileOf(
  gateway: Gateway,
  name: string,
  connections: readonly string[],
  trusted: readonly ChainLink[],
): StrongswanConnection {
  const authorities = trusted.flatMap((link) => authoritySection(gateway, name, link));
  const lines = [
    `# pkilab's script replaces this file. Put your additions into ${name}.pkilab.local.conf.`,
    ...section('connections', connections),
    ...(authorities.length > 0 ? section('authorities', authorities) : []),
  ];
  return { name, file: `conf.d/${name}.pkilab.conf`, text: `${lines.join('\n')}\n` };
}

/** strongSwan tries these URLs besides those in a certificate. */
function authoritySection(gateway: Gateway, connection: string, link: ChainLink): string[] {
  const { revocation = 'crl', secondOcspUrl } = gateway.choices;
  if (!link.authority || revocation === 'none') return [];
  const urls = authorityUrls(gateway.publicUrl, link.authority.name);
  const uris = [urls[revocation]];
  if (revocation === 'ocsp' && secondOcspUrl) uris.push(new URL(secondOcspUrl).href);
  const list = uris.map((uri) => uri.replaceAll(',', '%2C')).join(', ');
  return section(`${connection}-${link.authority.name}`, [
    `cacert = ${caFile(link)}`,
    `${revocation}_uris = ${confString(list)}`,
  ]);
}

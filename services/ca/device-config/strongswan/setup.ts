// Gathers from the lab what a strongSwan needs to be one of its devices.
import type { JunosChoices, JunosKey } from '../../../../lib/contract/junos-choices.js';
import type { StrongswanCa, StrongswanSetup } from '../../../../lib/contract/strongswan.js';
import { formatAltName, readAltNames } from '../../../../lib/pkix/alt-names.js';
import { fingerprint } from '../../../../lib/pkix/digests.js';
import { readPolicies } from '../../../../lib/pkix/extensions.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { hasOpenSerialNumber } from '../../../../lib/pkix/open-serial-number.js';
import { certificatePem } from '../../../../lib/pkix/pem.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { authorityUrls } from '../../issuance/locations.js';
import { chainOf, distinctLinks, offeredByScep, stagedSuccessor } from '../chains.js';
import type { ChainLink } from '../chains.js';
import {
  chooseKey,
  choicesFor,
  enrollmentWarnings,
  habitsOf,
  isRsa,
  POLL_SECONDS,
  POLLS,
  USUAL_PERCENT,
} from '../choices.js';
import { holderOf, type DeviceEnrollee } from '../enrollees.js';
import { foreignKeyWarnings, type Gateway } from '../foreign-keys.js';
import { noTopology, topologyOf, trustedChains, type Topology } from '../topology.js';
import { caFile, probeConnection, tunnelConnection } from './connections.js';
import { ASKABLE_TYPES, cmpRequests, scepRequests } from './requests.js';
import type { Requests, ScepServer } from './requests.js';
import { scriptText } from './script.js';
import { cannotDo } from './words.js';

/** The choices that mean nothing without a peer, a hub or spokes. */
const TUNNEL_CHOICES = ['identity', 'peerAddress', 'trust', 'policyOids', 'tunnelName'] as const;

const STRONGSWAN: Gateway = {
  name: 'strongSwan 5.9',
  canUse: ({ type }) => ['rsa', 'rsa-pss', 'ec', 'brainpool', 'ed25519'].includes(type),
  takes: 'RSA, ECDSA and Ed25519',
};

/** One enrollment, with every choice made. */
interface Plan {
  enrollee: DeviceEnrollee;
  choices: JunosChoices;
  protocol: StrongswanSetup['protocol'];
  key: JunosKey;
  issuer: Authority;
  /** Known beforehand, so that a renewal after the switch works with the same script. */
  successor: Authority | undefined;
}

export async function strongswanSetup(
  ca: Ca,
  enrollee: DeviceEnrollee,
  asked: JunosChoices,
  withProbe: boolean,
): Promise<StrongswanSetup> {
  const { catalog, device, terms } = enrollee;
  const plan = planFor(enrollee, asked);
  const { choices, protocol, key, issuer, successor } = plan;
  const topology = await topologyOf(ca, catalog, device, choices);
  if (!topology && TUNNEL_CHOICES.some((name) => asked[name] !== undefined)) {
    throw noTopology(device);
  }

  const certificate = `pkilab-${device.name}.pem`;
  const gateway = { catalog, publicUrl: ca.publicUrl, choices, certificate };
  const connections = [
    ...(topology ? [tunnelConnection(gateway, topology)] : []),
    ...(withProbe ? [probeConnection(gateway, issuer, trustedChains(catalog, [issuer]))] : []),
  ];
  const links = distinctLinks([
    ...trustedChains(catalog, [issuer]),
    ...(topology?.trusted ?? []).flatMap((link) => withThoseAbove(catalog, link)),
  ]);
  const issuers = [issuer, ...(successor ? [successor] : [])].map(
    (one) => chainOf(catalog, one)[0],
  );
  const requests = await requestsOf(ca, plan, issuers);

  const parts = {
    protocol,
    key,
    keyFile: `private/pkilab-${device.name}.key`,
    certificateFile: `x509/${certificate}`,
    caCertificates: links.map(describeCa),
    enrollCommands: requests.enroll,
    renewCommands: requests.renew,
    connections,
    notes: [...enrollmentNotes(plan), ...connectionNotes(plan, topology, withProbe)],
    warnings: [
      ...foreignKeyWarnings(
        STRONGSWAN,
        [...links, ...issuers],
        [{ name: device.name, holding: enrollee.holding }, ...(topology?.peers ?? [])],
      ),
      ...planWarnings(ca, plan),
      ...requests.warnings,
      ...tunnelWarnings(plan, topology),
    ],
  };
  const text = scriptText({
    ...parts,
    name: device.name,
    newKey: choices.newKey ?? false,
    subject: device.subject,
    altNames: readAltNames(device.altNames).map(formatAltName),
    terms,
    issuers: issuers.map(describeCa),
    functions: requests.functions,
  });
  return { ...parts, text };
}

function planFor(enrollee: DeviceEnrollee, asked: JunosChoices): Plan {
  const { catalog, authorityId, holding } = enrollee;
  const choices = choicesFor(enrollee, asked);
  const issuer = catalog.issuerFor(catalog.authorityById(authorityId));
  const prefersCmp = habitsOf(holding).protocol === 'cmpv2';
  const key = choices.key ?? chooseKey(issuer, enrollee, choices.protocol);
  const protocol = choices.protocol ?? (prefersCmp || !isRsa(key) ? 'cmpv2' : 'scep');
  if (protocol === 'acme') {
    throw cannotDo('strongSwan has no ACME', 'Give --protocol scep or cmpv2, or enroll with lego.');
  }
  if (key.startsWith('dsa')) {
    throw cannotDo(`strongSwan has no DSA, and the key is ${key}`, 'Give an RSA or EC --key.');
  }
  if (protocol === 'scep' && !isRsa(key)) {
    throw cannotDo(`SCEP takes RSA keys only, not ${key}`, 'Use the protocol cmpv2.');
  }
  return { enrollee, choices, protocol, key, issuer, successor: stagedSuccessor(catalog, issuer) };
}

/** strongSwan follows a chain up to its root, also where only an intermediate is trusted. */
function withThoseAbove(catalog: Catalog, link: ChainLink): ChainLink[] {
  return link.authority ? chainOf(catalog, link.authority) : [link];
}

function describeCa(link: ChainLink): StrongswanCa {
  const { der, subject } = link.certificate;
  return {
    file: `x509ca/${caFile(link)}`,
    subject: formatName(subject),
    sha256: fingerprint('sha256', der),
    pem: certificatePem(der),
  };
}

async function requestsOf(ca: Ca, plan: Plan, issuers: readonly ChainLink[]): Promise<Requests> {
  const { enrollee, choices, protocol, issuer } = plan;
  const urls = authorityUrls(ca.publicUrl, issuer.name);
  // To pki and OpenSSL, 0 would mean for ever.
  const interval = Math.max(1, choices.retryInterval ?? POLL_SECONDS);
  const patience = interval * Math.max(1, choices.retry ?? POLLS);
  const altNames = readAltNames(enrollee.device.altNames).filter(({ type }) =>
    ASKABLE_TYPES.includes(type),
  );
  const isIntermediate = chainOf(enrollee.catalog, issuer).length > 1;
  const asking = { urls, isIntermediate, holder: holderOf(enrollee), altNames, interval, patience };
  if (protocol === 'cmpv2') {
    return cmpRequests(
      asking,
      issuers.map(({ certificate }) => certificate.der),
    );
  }
  return scepRequests(asking, await Promise.all(issuers.map((link) => scepServerOf(ca, link))));
}

async function scepServerOf(ca: Ca, link: ChainLink): Promise<ScepServer> {
  const own = link.certificate.der;
  const [signing = own, encryption = own] = (await offeredByScep(ca, link)) ?? [];
  return { signing, encryption };
}

function enrollmentNotes({ enrollee: { terms, device }, issuer, successor }: Plan): string[] {
  const { triggerPercent, renewBefore, dueIn } = terms;
  const trigger = renewBefore
    ? `${renewBefore} before expiry`
    : `when ${triggerPercent ?? USUAL_PERCENT}% of the lifetime remains`;
  const notes = [
    `strongSwan does not renew by itself. The certificate is due ${trigger}. In root's crontab:`,
    '  * * * * * sh /PATH/TO/FILE renew-if-due',
  ];
  if (!triggerPercent && !renewBefore) {
    notes.push('No trigger is set in pkilab, so that time is not judged. See --trigger-percent.');
  }
  if (dueIn) notes.push(`With --due-in, that is ${dueIn} after the enrollment.`);
  if (hasOpenSerialNumber(device.subject)) {
    notes.push(
      'The bare SN in the subject becomes $SERIAL_NUMBER, or else the host name, and then stays fixed.',
    );
  }
  if (successor) {
    notes.push(
      `${issuer.name} rolls over to ${successor.name}. This script knows both, and renews after the switch too.`,
    );
  }
  return notes;
}

function connectionNotes(
  { enrollee: { device }, choices }: Plan,
  topology: Topology | undefined,
  withProbe: boolean,
): string[] {
  const notes = [
    topology
      ? 'The tunnel is between the two hosts only. Traffic selectors or an interface are yours to add.'
      : 'There is no tunnel. For one, print this again with --peer, --hub, --spokes or --match.',
  ];
  if (topology?.role === 'hub') {
    notes.push(
      'A spoke gets in only if its subject has the fields of an "id" below, in that order.',
    );
  }
  if (withProbe) {
    notes.push(
      `On the lab, run: pkilab probe ike --device ${device.name}${device.address ? '' : ' ADDRESS'}`,
      'Afterwards remove conf.d/pkilab-probe.pkilab.conf, and run: swanctl --load-all',
    );
  }
  if (!topology && !withProbe) return notes;
  return [
    ...notes,
    choices.revocation === 'none'
      ? 'strongSwan still looks up the status of a peer, and refuses one that it finds revoked.'
      : 'strongSwan asks OCSP and then the CRL, and refuses a peer whose status it cannot learn.',
  ];
}

function planWarnings(ca: Ca, { enrollee, choices, issuer, key }: Plan): string[] {
  const { device, holding } = enrollee;
  const warnings = enrollmentWarnings(ca, issuer, enrollee, key);
  if (holding && holding.authority !== issuer) {
    warnings.push(
      `The device's certificate is from ${holding.authority.name}, and the next will be from ${issuer.name}. Its peers must trust that first.`,
    );
  }
  if (readAltNames(device.altNames).some(({ type }) => !ASKABLE_TYPES.includes(type))) {
    warnings.push('pki asks for DNS names, email addresses and IP addresses, and no other names.');
  }
  if (choices.secondOcspUrl && choices.revocation !== 'ocsp') {
    warnings.push('--second-ocsp-url needs --revocation ocsp.');
  }
  return warnings;
}

function tunnelWarnings({ enrollee, choices }: Plan, topology: Topology | undefined): string[] {
  if (!topology) return [];
  const { role, peers, peerAddress, trusted } = topology;
  const warnings = [...topology.warnings];
  if (role !== 'hub' && !peerAddress) {
    warnings.push('The other end has no address, so this one only answers. Give --peer-address.');
  }
  const bareRoots = distinctLinks(trusted.flatMap((link) => withThoseAbove(enrollee.catalog, link)))
    .map(({ certificate }) => certificate)
    .filter(
      ({ subject, issuer, extensions }) => subject.equals(issuer) && !readPolicies(extensions),
    );
  for (const { subject } of choices.policyOids?.length ? bareRoots : []) {
    warnings.push(
      `The root "${formatName(subject)}" has no policies, so strongSwan 5.9.8 finds none under it and refuses those peers. Use a root made with --policies.`,
    );
  }
  if (peers.length === 0) {
    warnings.push(
      'strongSwan matches whole subjects, and no spoke is known, so a CN followed by the fields of --match is assumed. Name a spoke with --spokes.',
    );
  }
  return warnings;
}

// Gathers from the lab what each kind of printout needs.
import { PkilabError } from '../../../../lib/base/errors.js';
import type { JunosChoices } from '../../../../lib/contract/junos-choices.js';
import type { JunosSetup, JunosTasks } from '../../../../lib/contract/junos.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { chainOf, distinctLinks, hasLink, stagedSuccessor, type ChainLink } from '../chains.js';
import { type DeviceEnrollee, type Enrollee } from '../enrollees.js';
import { noTopology, topologyOf, trustedChains, type Topology } from '../topology.js';
import { enrollmentSteps } from './enrollment.js';
import { keyWarnings, probeSteps, tunnelSteps, type Trust } from './ike.js';
import { manualSteps } from './manual.js';
import { gatewayRemovalStep, removalSteps } from './removal.js';
import { rolloverSteps } from './rollover.js';
import { Srx } from './srx.js';
import { setupOf, type Printout } from './steps.js';
import {
  guessedIdWarnings,
  keyKindWarnings,
  otherProtocolWarnings,
  planWarnings,
  renewalRuleWarnings,
  rolloverWarnings,
} from './warnings.js';

/** What may be asked for together. */
const COMBINATIONS = ['ike remove', 'probe remove', 'manual rollover'];

export async function deviceSetup(
  ca: Ca,
  enrollee: DeviceEnrollee,
  tasks: JunosTasks,
  asked: JunosChoices,
): Promise<JunosSetup> {
  const chosen = Object.entries(tasks).flatMap(([task, isChosen]) => (isChosen ? [task] : []));
  if (chosen.length > 1 && !COMBINATIONS.includes(chosen.sort().join(' '))) {
    throw new PkilabError(
      'invalidArgument',
      `${chosen.join(' and ')} cannot be printed together.`,
      {
        hint: 'Ask for one at a time.',
      },
    );
  }
  const { manual, ike, probe, rollover, remove } = tasks;
  if (!ike && !probe && !rollover && !remove) return enrollmentSetup(ca, enrollee, asked, manual);

  const srx = new Srx(ca, enrollee, asked, 'held');
  const finish = ({ warnings, ...printout }: Printout) =>
    setupOf(srx.protocol, { ...printout, warnings: [...warnings, ...guessedIdWarnings(srx)] });
  if (remove) return finish(await removal(ca, srx, enrollee, tasks));
  if (rollover) return finish(await move(ca, successionOf(srx, enrollee), enrollee, asked, manual));
  return finish(await (ike ? tunnel(ca, srx, enrollee) : probeGateway(srx, enrollee)));
}

export async function enrollmentSetup(
  ca: Ca,
  enrollee: Enrollee,
  asked: JunosChoices,
  isManual = false,
): Promise<JunosSetup> {
  const srx = new Srx(ca, enrollee, asked, 'new');
  const plan = await srx.planUnder(srx.issuer);
  const { steps, warnings } = isManual ? manualSteps(plan, enrollee.terms) : enrollmentSteps(plan);
  const all = [...planWarnings(ca, srx, plan, isManual), ...warnings, ...rolloverWarnings(srx)];
  if (!isManual) all.push(...otherProtocolWarnings(srx));
  return setupOf(plan.protocol, { steps, warnings: all });
}

async function tunnel(ca: Ca, srx: Srx, { device }: DeviceEnrollee): Promise<Printout> {
  const topology = await topologyOf(ca, srx.catalog, device, srx.choices);
  if (!topology) throw noTopology(device);
  const plan = await srx.planUnder(srx.enrolledWith);
  const printout = tunnelSteps(plan, topology, await trustIn(srx, topology.trusted));
  printout.warnings.unshift(...keyKindWarnings(srx, topology));
  return printout;
}

async function probeGateway(srx: Srx, { device, holding }: DeviceEnrollee): Promise<Printout> {
  const trust = await trustIn(srx, trustedChains(srx.catalog, [srx.issuer]));
  const printout = probeSteps(await srx.planUnder(srx.enrolledWith), trust);
  printout.warnings.unshift(...keyKindWarnings(srx));
  if (!holding)
    printout.warnings.push(`There is no certificate yet for ${device.name}. Enroll first.`);
  if (!device.address) {
    printout.warnings.push(
      `The probe needs the device's address: pkilab device update ${device.name} --address ADDRESS`,
    );
  }
  return printout;
}

async function trustIn(srx: Srx, links: readonly ChainLink[]): Promise<Trust> {
  const missing = distinctLinks(links, srx.chainFetched(srx.enrolledWith));
  return { trusted: await srx.profilesOf(links), missing: await srx.profilesOf(missing) };
}

async function move(
  ca: Ca,
  [old, successor]: [Authority, Authority],
  enrollee: DeviceEnrollee,
  asked: JunosChoices,
  isManual = false,
): Promise<Printout> {
  // Names that were asked for are the old certificate's, also when this is printed after the move.
  const srx = new Srx(ca, enrollee, asked, 'held', old);
  // The protocol and the key may change with the move, and the old profile keeps its name.
  const held = { ...asked, protocol: undefined, key: undefined };
  const before = new Srx(ca, enrollee, held, 'held', old);
  const [from, to] = [await before.planUnder(old), await srx.planUnder(successor)];

  const { catalog, choices } = srx;
  const oldChain = chainOf(catalog, old);
  const newChain = chainOf(catalog, successor);
  const topology = await topologyOf(ca, catalog, enrollee.device, choices);
  // A hub that goes by a match has peers that the lab does not know, and that may not have moved.
  const isOpen = choices.match !== undefined && !choices.trust;
  const trusted =
    topology && isOpen && hasLink(topology.trusted, newChain[0])
      ? distinctLinks([...oldChain.toReversed(), ...topology.trusted])
      : topology?.trusted;
  const needed = [...newChain.toReversed(), ...(trusted ?? [])];
  const lasting = topology ? trustedForGood(srx, topology, old) : [];
  const profilesOf = async (links: readonly ChainLink[]) => {
    const profiles = await srx.profilesOf(links);
    return profiles.map((each) => (each.authority?.name === old.name ? from.issuer : each));
  };
  const { steps, warnings } = rolloverSteps({
    from,
    to,
    hasSwitched: old.retiredAt !== null,
    hasMoved: srx.enrolledWith === successor,
    added: await profilesOf(distinctLinks(needed, [...srx.chainFetched(old), newChain[0]])),
    retired: await profilesOf(distinctLinks(oldChain, [...newChain, ...lasting])),
    trusted: trusted && (await profilesOf(trusted)),
    isManual,
    terms: enrollee.terms,
  });
  const all = [
    ...planWarnings(ca, srx, to, isManual),
    ...warnings,
    ...(topology ? keyWarnings(to, topology) : []),
    ...(isManual ? [] : renewalRuleWarnings(srx, successor)),
  ];
  return { steps, warnings: all };
}

/** The trusted CAs that this move does not replace: a peer stays below them, or they were named. */
function trustedForGood(
  { catalog, choices }: Srx,
  { peers, trusted }: Topology,
  old: Authority,
): ChainLink[] {
  const chains = peers.flatMap(({ authority }) =>
    chainOf(catalog, stagedSuccessor(catalog, authority) ?? catalog.issuerFor(authority)),
  );
  const isNamed = ({ authority }: ChainLink) =>
    authority && authority !== old && choices.trust?.includes(authority.name);
  return trusted.filter((link) => hasLink(chains, link) || isNamed(link));
}

/** The move that is due, or staged, or else the last, whose final steps may still be open. */
function successionOf(srx: Srx, { device, enrollments }: DeviceEnrollee): [Authority, Authority] {
  const { catalog, issuer, enrolledWith } = srx;
  if (enrollments.length === 0) {
    throw new PkilabError('conflict', `Device "${device.name}" has no certificate to move from.`, {
      hint: `Enroll it with the lines of: pkilab junos ${device.name}`,
    });
  }
  if (enrolledWith !== issuer) return [enrolledWith, issuer];
  const successor = stagedSuccessor(catalog, issuer);
  if (successor) return [issuer, successor];
  const previous = enrollments.findLast((each) => each !== issuer);
  if (previous) return [previous, issuer];
  throw new PkilabError('conflict', `"${issuer.name}" has no successor with a certificate.`, {
    hint:
      `Make one with: pkilab ca rollover ${issuer.name}. If a peer's CA or a parent rolls over, ` +
      `the lines to paste are those of: pkilab junos ${device.name} --ike`,
  });
}

async function removal(
  ca: Ca,
  srx: Srx,
  { device, enrollments }: DeviceEnrollee,
  { ike, probe }: JunosTasks,
): Promise<Printout> {
  const { catalog, choices, issuer } = srx;
  if (ike || probe) {
    return { steps: [gatewayRemovalStep(choices, [ike ? 'ike' : 'probe'])], warnings: [] };
  }
  const own = [...new Set([...enrollments, issuer, stagedSuccessor(catalog, issuer) ?? issuer])];
  // A peer that has been deleted since must not stand in the way.
  const topology = await topologyOf(ca, catalog, device, choices).catch((error: unknown) => {
    if (error instanceof PkilabError && error.code !== 'unavailable') return undefined;
    throw error;
  });
  const links = [...own.flatMap((each) => chainOf(catalog, each)), ...(topology?.trusted ?? [])];
  const profileNames = [
    ...own.flatMap((each) =>
      srx.protocols.map((protocol) => srx.issuerProfileName(each, protocol)),
    ),
    ...links.map((link) => srx.profileName(link)),
  ];
  const certificateIds = own.map((each) => srx.certificateIdUnder(each));
  return removalSteps(srx, certificateIds, [...new Set(profileNames)]);
}

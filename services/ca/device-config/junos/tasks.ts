// Gathers from the lab what each kind of printout needs.
import { formatTime } from '../../../../lib/base/clock.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { JunosChoices } from '../../../../lib/contract/junos-choices.js';
import type { JunosSetup, JunosTasks } from '../../../../lib/contract/junos.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { chainOf, distinctLinks, stagedSuccessor, type ChainLink } from '../chains.js';
import { enrollmentWarnings } from '../choices.js';
import { holderOf, type DeviceEnrollee, type Enrollee } from '../enrollees.js';
import { noTopology, topologyOf, trustedChains } from '../topology.js';
import { enrollmentSteps, type Plan } from './enrollment.js';
import { probeSteps, tunnelSteps, type Trust } from './ike.js';
import { manualSteps } from './manual.js';
import { revocationWarnings } from './profiles.js';
import { releaseWarnings } from './release.js';
import { gatewayRemovalStep, removalSteps } from './removal.js';
import { rolloverSteps } from './rollover.js';
import { Srx } from './srx.js';
import { setupOf, type Printout } from './steps.js';
import { askableNames } from './words.js';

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
  if (remove) return setupOf(srx.protocol, await removal(ca, srx, enrollee, tasks));
  if (rollover) return setupOf(srx.protocol, await move(ca, srx, enrollee, asked, manual));
  return setupOf(
    srx.protocol,
    await (ike ? tunnel(ca, srx, enrollee) : probeGateway(srx, enrollee)),
  );
}

export async function enrollmentSetup(
  ca: Ca,
  enrollee: Enrollee,
  asked: JunosChoices,
  isManual = false,
): Promise<JunosSetup> {
  const srx = new Srx(ca, enrollee, asked, 'new');
  const plan = await srx.planUnder(srx.issuer);
  const { steps, warnings } = isManual
    ? manualSteps(plan, enrollee.terms)
    : enrollmentSteps(plan, holderOf(enrollee));
  const all = [...planWarnings(ca, srx, plan, isManual), ...warnings, ...rolloverWarnings(srx)];
  return setupOf(plan.protocol, { steps, warnings: all });
}

function planWarnings(ca: Ca, srx: Srx, plan: Plan, isManual: boolean): string[] {
  const { issuer, enrollee, choices } = srx;
  const { altNames } = plan.device;
  const warnings = [
    ...enrollmentWarnings(ca, issuer, enrollee, plan.key),
    ...releaseWarnings(choices.release),
    ...revocationWarnings(choices),
  ];
  if (issuer.settings.algorithms === 'modern' && plan.protocol === 'scep' && !isManual) {
    warnings.push(
      `${issuer.name} takes modern algorithms only, and Junos SCEP has none. Use cmpv2.`,
    );
  }
  if (
    choices.revocation === 'ocsp' &&
    choices.nonce === false &&
    issuer.settings.ocsp.requireNonce
  ) {
    warnings.push(`${issuer.name} answers no OCSP request without a nonce. Drop --no-nonce.`);
  }
  if (askableNames(altNames).length < altNames.length) {
    warnings.push(
      'An SRX asks for one each of DNS name, email, IPv4 and IPv6 address, and no others.',
    );
  }
  return warnings;
}

function rolloverWarnings({ catalog, issuer, enrolledWith, device }: Srx): string[] {
  const command = `pkilab junos ${device.isExample ? 'DEVICE' : device.name} --rollover`;
  if (enrolledWith !== issuer) {
    return [
      `The device enrolled with ${enrolledWith.name}, which has rolled over to ${issuer.name}. ` +
        `These lines leave that certificate alone. To move its renewal and tunnels too: ${command}`,
    ];
  }
  const successor = stagedSuccessor(catalog, issuer);
  if (!successor) return [];
  const when = issuer.switchAt ? ` at ${formatTime(issuer.switchAt)}` : '';
  return [
    `${issuer.name} rolls over to ${successor.name}${when}. After these lines, see: ${command}`,
  ];
}

async function tunnel(ca: Ca, srx: Srx, { device }: DeviceEnrollee): Promise<Printout> {
  const topology = await topologyOf(ca, srx.catalog, device, srx.choices);
  if (!topology) throw noTopology(device);
  const plan = await srx.planUnder(srx.enrolledWith);
  return tunnelSteps(plan, topology, await trustIn(srx, topology.trusted));
}

async function probeGateway(srx: Srx, { device, holding }: DeviceEnrollee): Promise<Printout> {
  const trust = await trustIn(srx, trustedChains(srx.catalog, [srx.issuer]));
  const printout = probeSteps(await srx.planUnder(srx.enrolledWith), trust);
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
  const missing = distinctLinks(links, chainOf(srx.catalog, srx.enrolledWith));
  return { trusted: await srx.profilesOf(links), missing: await srx.profilesOf(missing) };
}

async function move(
  ca: Ca,
  srx: Srx,
  enrollee: DeviceEnrollee,
  asked: JunosChoices,
  isManual = false,
): Promise<Printout> {
  const { catalog, choices } = srx;
  const [old, successor] = successionOf(srx, enrollee);
  // The protocol and the key may change with the move, and the old profile keeps its name.
  const held = { ...asked, protocol: undefined, key: undefined };
  const before = new Srx(ca, enrollee, held, 'held');
  const [from, to] = [await before.planUnder(old), await srx.planUnder(successor)];

  const oldChain = chainOf(catalog, old);
  const newChain = chainOf(catalog, successor);
  const retired = distinctLinks(oldChain, newChain);
  const topology = await topologyOf(ca, catalog, enrollee.device, choices);
  const needed = [...newChain.toReversed(), ...(topology?.trusted ?? [])];
  const profilesOf = async (links: readonly ChainLink[]) => {
    const profiles = await srx.profilesOf(links);
    return profiles.map((each) => (each.authority?.name === old.name ? from.issuer : each));
  };
  const { steps, warnings } = rolloverSteps({
    from,
    to,
    hasSwitched: old.retiredAt !== null,
    added: await profilesOf(distinctLinks(needed, [...oldChain, newChain[0]])),
    retired: await profilesOf(retired),
    trusted: topology && (await profilesOf(topology.trusted)),
    holder: isManual ? undefined : holderOf(enrollee),
    terms: enrollee.terms,
  });
  return { steps, warnings: [...planWarnings(ca, srx, to, isManual), ...warnings] };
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
    hint: `Make one with: pkilab ca rollover ${issuer.name}`,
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
    ...own.flatMap((each) => [
      srx.issuerProfileName(each, 'scep'),
      srx.issuerProfileName(each, 'cmpv2'),
    ]),
    ...links.map((link) => srx.profileName(link)),
  ];
  const certificateIds = own.map((each) => srx.certificateIdUnder(each));
  return removalSteps(choices, certificateIds, [...new Set(profileNames)]);
}

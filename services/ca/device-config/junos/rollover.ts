// From one authority to its successor. The new certificate gets a certificate-id of its own, so the
// live one stays in use until the new one has been verified.
import type { RenewalTerms } from '../../../../lib/contract/credentials.js';
import type { JunosStep } from '../../../../lib/contract/junos.js';
import {
  enrollSteps,
  keyStep,
  renewalLines,
  renewalNotes,
  showStep,
  stopRenewalLines,
  verifyStep,
} from './enrollment.js';
import type { Plan } from './plan.js';
import { policyLines, tunnelNameOf } from './ike.js';
import { crlSteps, fileSteps } from './manual.js';
import * as profiles from './profiles.js';
import { configure, operate, type Printout } from './steps.js';
import { triggerStatement } from './trigger.js';

const RENEWAL_NOTE =
  'The lab records this as a renewal. If it is judged early, the SRX is not at fault.';

export interface Rollover {
  from: Plan;
  to: Plan;
  hasSwitched: boolean;
  /** The lab has issued it a certificate from the successor, so the old one may be gone. */
  hasMoved: boolean;
  /** The profiles that the move needs, other than the successor's own, and those that it leaves behind. */
  added: profiles.CaProfile[];
  retired: profiles.CaProfile[];
  /** The CAs that the device's tunnel trusts during the move. Undefined if it has none on record. */
  trusted: profiles.CaProfile[] | undefined;
  /** The new certificate comes as a file. */
  isManual: boolean;
  terms: RenewalTerms;
}

export function rolloverSteps(rollover: Rollover): Printout {
  const { to, isManual, hasMoved } = rollover;
  const steps = [
    ...during('Before the switch', trustSteps(rollover)),
    ...during('After the switch', moveSteps(rollover)),
    ...during('When every peer has moved', retireSteps(rollover)),
  ];
  const warnings = isManual ? [] : triggerStatement(to.trigger, to.choices.release).warnings;
  if (hasMoved) {
    warnings.push(
      `The device has a certificate from ${to.issuer.authority?.name} already. If the SRX has it as ${to.certificateId}, go on from the step that verifies it.`,
    );
  }
  return { steps, warnings };
}

function during(phase: string, steps: JunosStep[]): JunosStep[] {
  return steps.map(({ title, ...step }) => ({
    ...step,
    title: `${phase}: ${title.charAt(0).toLowerCase()}${title.slice(1)}`,
  }));
}

/** Every peer must trust the successor before any device presents a certificate from it. */
function trustSteps(rollover: Rollover): JunosStep[] {
  const { from, to, added, trusted, hasSwitched, hasMoved, isManual } = rollover;
  // CMP and ACME have no command to fetch a CA, so the profile has the SCEP URL until the switch. Once the
  // device has moved, that URL would stop its renewals.
  const fresh = hasMoved && to.protocol !== 'scep' ? added : [...added, to.issuer];
  const lines = fresh.flatMap((profile) => profiles.profileLines(profile, to.choices));
  const notes = hasSwitched
    ? ['The switch has happened. If the SRX has had the steps before it, skip them.']
    : [];
  const next = hasSwitched
    ? 'do the same on every peer.'
    : `do the same on every peer, and wait for the switch. To make it now: pkilab ca switch ${from.issuer.authority?.name}`;
  const fetching = [
    configure('A profile for the successor', lines, { notes }),
    ...fresh.map(isManual ? profiles.loadStep : profiles.fetchStep),
  ];
  // The next step would put the tunnel back on the old certificate.
  if (hasMoved) return fresh.length > 0 ? fetching : [];
  return [
    ...fetching,
    configure('Trust both in IKE', tunnelPolicy(from, trusted), {
      notes: [
        `Each IKE policy of your own that trusts ${from.issuer.name} must now trust ${to.issuer.name} too, by a trusted-ca-group.`,
        reprintNote(from, trusted),
      ],
      afterwards: `commit, ${next}`,
    }),
  ];
}

function moveSteps({ from, to, trusted, isManual, terms, added }: Rollover): JunosStep[] {
  const lines = [
    ...stopRenewalLines({ ...to, certificateId: from.certificateId }),
    ...(isManual ? [] : renewalLines(to)),
    ...tunnelPolicy(to, trusted),
  ];
  const notes = [
    `In each IKE policy of your own, set "certificate local-certificate ${to.certificateId}".`,
    reprintNote(from, trusted),
    'A tunnel that is up goes on with the old certificate until it authenticates again.',
    ...(isManual ? [] : renewalNotes(to)),
  ];
  return [
    configure('Let the profile enroll', profiles.profileLines(to.issuer, to.choices, to)),
    keyStep(to),
    ...(isManual
      ? [...crlSteps(to, [...added, to.issuer]), ...fileSteps(to, terms)]
      : enrollSteps(to, [RENEWAL_NOTE])),
    verifyStep(to),
    configure('Use the new certificate, once it is verified', lines, { notes }),
    ...(isManual ? [] : [showStep(to)]),
  ];
}

function retireSteps({ from, to, trusted, retired }: Rollover): JunosStep[] {
  const staying = trusted?.filter(({ name }) => !retired.some((each) => each.name === name));
  const lines = [
    ...tunnelPolicy(to, staying),
    ...retired.map((profile) => `delete ${profiles.profilePath(profile)}`),
  ];
  return [
    operate('Clear the old certificates', [], {
      notes: [profiles.CLEAR_NOTE],
      destructiveCommands: profiles.clearCommands([from.certificateId], retired),
    }),
    configure('Stop trusting the old CA', lines, {
      notes: ['First take it out of every other IKE policy and trusted-ca-group.'],
    }),
  ];
}

function tunnelPolicy(plan: Plan, trusted: Rollover['trusted']): string[] {
  const { choices } = plan;
  const policy = { name: tunnelNameOf(choices), policyOids: choices.policyOids };
  return trusted ? policyLines(plan, policy, trusted) : [];
}

function reprintNote({ device }: Plan, trusted: Rollover['trusted']): string {
  const flags = trusted ? '--probe' : '--ike or --probe';
  return `If you have pasted "pkilab junos ${device.name}" with ${flags}, print and paste that again now.`;
}

// The lines that take away what the others have set up.
import type { JunosChoices } from '../../../../lib/contract/junos-choices.js';
import type { JunosStep } from '../../../../lib/contract/junos.js';
import { stopRenewalLines } from './enrollment.js';
import type { Plan } from './plan.js';
import { gatewayRemoval, PROBE_NAME, tunnelNameOf } from './ike.js';
import { CLEAR_NOTE, clearCommands, profilePath } from './profiles.js';
import { configure, operate, type Printout } from './steps.js';

type GatewayKind = 'ike' | 'probe';

export function gatewayRemovalStep(choices: JunosChoices, kinds: GatewayKind[]): JunosStep {
  const gateways = {
    ike: { name: tunnelNameOf(choices), unit: choices.tunnelUnit, flag: '--tunnel-unit' },
    probe: { name: PROBE_NAME, unit: choices.probeUnit, flag: '--probe-unit' },
  };
  const chosen = kinds.map((kind) => gateways[kind]);
  const notes = [
    ...chosen
      .filter(({ unit }) => unit === undefined)
      .map(({ name, flag }) => `If ${name} has a unit of st0, that stays unless you give ${flag}.`),
    'The zone of the external interface goes on taking IKE, which other gateways may need.',
    '"statement not found" does no harm.',
  ];
  const lines = chosen.flatMap(({ name, unit }) => gatewayRemoval(name, unit));
  return configure(`Remove ${chosen.map(({ name }) => name).join(' and ')}`, lines, { notes });
}

export function removalSteps(
  { choices, protocols }: Pick<Plan, 'choices' | 'protocols'>,
  certificateIds: readonly string[],
  profileNames: readonly string[],
): Printout {
  const profiles = profileNames.map((name) => ({ name }));
  const deletions = profiles.map((profile) => `delete ${profilePath(profile)}`);
  const steps = [
    gatewayRemovalStep(choices, ['ike', 'probe']),
    configure(
      'Stop renewing',
      certificateIds.flatMap((certificateId) => stopRenewalLines({ certificateId, protocols })),
    ),
    operate('Clear the keys and certificates', [], {
      notes: [CLEAR_NOTE, 'They stay valid until they are revoked: see "pkilab device revoke".'],
      destructiveCommands: clearCommands(certificateIds, profiles),
    }),
    configure('Remove the CA profiles', deletions, {
      notes: ['Leave out a profile that another certificate of this SRX uses.'],
    }),
  ];
  return { steps, warnings: [] };
}

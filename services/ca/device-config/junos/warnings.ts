// What would keep the lines from working as they are.
import { formatTime } from '../../../../lib/base/clock.js';
import { JUNOS_TAKES, junosCanUse } from '../../../../lib/pkix/path/junos/keys.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { chooseProfile } from '../../issuance/issue.js';
import { chainOf, stagedSuccessor } from '../chains.js';
import { enrollmentWarnings, habitsOf } from '../choices.js';
import { foreignKeyWarnings, type Gateway } from '../foreign-keys.js';
import type { Topology } from '../topology.js';
import { acmeWarnings } from './acme.js';
import type { Plan } from './plan.js';
import { revocationWarnings } from './profiles.js';
import { releaseWarnings } from './release.js';
import { EXAMPLE, type Srx } from './srx.js';
import { askableNames } from './words.js';

export function otherProtocolWarnings({ enrollee, protocol, enrolledWith, issuer }: Srx): string[] {
  const { protocol: used = protocol } = habitsOf(enrollee.holding);
  if (used === protocol || enrolledWith !== issuer) return [];
  return [
    `The device renews by ${used}, and these lines stop that. To go on by ${protocol}, it must be cleared and enroll anew.`,
  ];
}

export function planWarnings(ca: Ca, srx: Srx, plan: Plan, isManual: boolean): string[] {
  const { catalog, issuer, enrollee, choices } = srx;
  const { altNames } = plan.device;
  const warnings = [
    ...keyKindWarnings(srx),
    ...enrollmentWarnings(ca, issuer, enrollee, plan.key),
    ...releaseWarnings(choices.release),
    ...revocationWarnings(choices),
  ];
  const isAcme = plan.protocol === 'acme' && !isManual;
  if (isAcme) {
    warnings.push(...acmeWarnings(ca, catalog.authority(plan.issuer.authority?.name), enrollee));
  }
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
  if (!isAcme && askableNames(altNames).length < altNames.length) {
    warnings.push(
      'An SRX asks for one each of DNS name, email, IPv4 and IPv6 address, and no others.',
    );
  }
  return warnings;
}

const JUNOS: Gateway = { name: 'Junos', canUse: junosCanUse, takes: JUNOS_TAKES };

/** Of the device's own key and CAs, present and to come, and of its peers'. */
export function keyKindWarnings(srx: Srx, topology?: Topology): string[] {
  const { catalog, issuer, device, enrollee } = srx;
  const successor = stagedSuccessor(catalog, issuer) ?? issuer;
  const cas = [issuer, successor].flatMap((authority) => chainOf(catalog, authority));
  const peers = topology?.peers ?? [];
  return foreignKeyWarnings(
    JUNOS,
    [
      ...cas,
      ...(topology?.trusted ?? []),
      ...peers.flatMap(({ authority }) => chainOf(catalog, authority)),
    ],
    [{ name: device.name, holding: enrollee.holding }, ...peers],
  );
}

export function rolloverWarnings({ catalog, issuer, enrolledWith, device }: Srx): string[] {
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

/** The lab takes the second enrollment for a renewal, so the profile's rules for those apply. */
export function renewalRuleWarnings({ catalog, enrollee }: Srx, successor: Authority): string[] {
  const { name, settings } = chooseProfile(catalog, successor, enrollee.terms.profile);
  const warnings: string[] = [];
  if (settings.revokeReplaced) {
    warnings.push(
      `Profile ${name} revokes the live certificate as soon as the new one is issued, before the tunnel has moved to it.`,
    );
  }
  if (settings.renewalWindowPercent !== undefined) {
    warnings.push(
      `Profile ${name} refuses the new enrollment until the live certificate has ${settings.renewalWindowPercent}% of its lifetime left.`,
    );
  }
  return warnings;
}

/** A request does not carry its certificate-id, and a credential's lines have the example's. */
export function guessedIdWarnings({ enrollee: { device }, choices }: Srx): string[] {
  if (!device || device.madeAhead || choices.certificateId || device.name === EXAMPLE.name)
    return [];
  return [
    `The device was not added ahead, so its certificate-id is a guess. If the SRX has another, such as ${EXAMPLE.name}: pkilab device update ${device.name} --certificate-id ID`,
  ];
}

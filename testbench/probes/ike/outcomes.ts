// Each way in which an attempt can end, with its likely cause and its fix.
import { formatAddress } from '../../../lib/base/address.js';
import { formatDuration } from '../../../lib/base/duration.js';
import type { Attempt } from '../attempt.js';
import type { Choices } from './algorithms.js';
import type { Route } from './link.js';
import { IKE_PORT } from './numbers.js';

export type Outcome = Pick<Attempt, 'result' | 'reason' | 'fix'>;

const ALLOW_IKE = 'set security zones security-zone ZONE host-inbound-traffic system-services ike';
const USE_IKEV2 = 'set security ike gateway NAME version v2-only';
const MATCH_PEERS = 'set security ike gateway NAME dynamic distinguished-name wildcard DN';
const TRUST_CA = 'set security ike policy NAME certificate trusted-ca ca-profile PROFILE';

export function accepted(): Outcome {
  return {
    result: 'accepted',
    reason: 'The gateway accepted the certificate, and proved that it has the key of its own.',
  };
}

export function refused(): Outcome {
  return {
    result: 'refused',
    reason:
      'The gateway answered AUTHENTICATION_FAILED, which names no cause. It may have found fault ' +
      'with the certificate, its chain or its status, or expect another identity or kind of signature.',
    fix:
      "The gateway's IKE log has the cause. If the certificate should pass, check that the gateway " +
      'trusts its CA, reaches its OCSP or CRL URL, and has a peer that matches its identity. ' +
      `On Junos: "${TRUST_CA}" and "${MATCH_PEERS}".`,
  };
}

export function chainRefused(count: number, strongswanLimit: number): Outcome {
  return {
    result: 'refused',
    reason:
      `The gateway answered INVALID_SYNTAX to a chain of ${count} certificates. ` +
      `strongSwan does so for more than ${strongswanLimit}.`,
    fix: 'If the chain should pass, load its CAs on the gateway, so that a peer need not send them.',
  };
}

export function noCommonProposal(choices: Choices, hasFallenSilent: boolean): Outcome {
  const { ciphers, integrities, prfs, groups } = choices;
  const hashes = new Set([...integrities, ...prfs].map(({ name }) => name));
  const ids = groups.map(({ id }) => id).sort((one, other) => one - other);
  const offered = [
    ciphers.map(({ name }) => name).join(', '),
    [...hashes].join(', '),
    `${ids.length > 1 ? 'groups' : 'group'} ${ids.join(', ')}`,
  ];
  return {
    result: 'noProposal',
    reason:
      `The gateway took none of the proposals (${offered.join('; ')}). ` +
      (hasFallenSilent ? 'It stopped answering before each had been offered by itself. ' : '') +
      "Some also answer so when they have no IKEv2 peer for this machine's address.",
    fix:
      'Give the gateway a proposal from among these, and a peer that matches this machine. ' +
      `On Junos see "set security ike proposal", "${USE_IKEV2}" and "${MATCH_PEERS}".`,
  };
}

export function otherVersion(): Outcome {
  return {
    result: 'noProposal',
    reason: 'The gateway does not speak IKEv2 here. Most likely it is set up for IKEv1 alone.',
    fix: `Turn on IKEv2. On Junos: "${USE_IKEV2}".`,
  };
}

export function onlyChildRefused(notification: string): Outcome {
  return {
    result: 'noProposal',
    reason:
      `The gateway answered IKE_AUTH with ${notification} and did not authenticate itself, so what ` +
      "it made of the certificate is unknown. It may have no VPN that fits the probe's identity.",
    fix:
      "Give the probe's peer a VPN that takes any traffic selectors. " +
      'On Junos: "set security ipsec vpn NAME ike gateway NAME".',
  };
}

export function busy(): Outcome {
  return {
    result: 'noAnswer',
    reason: 'The gateway answered TEMPORARY_FAILURE, and gave no verdict on the certificate.',
    fix: 'It is busy or still starting. Try again shortly.',
  };
}

function placeOf({ ip, port }: Route): string {
  return formatAddress({ host: ip, port });
}

/** `code` is the system's, such as ECONNREFUSED. */
export function unreachable(route: Route, code: string): Outcome {
  if (code === 'ECONNREFUSED') {
    return {
      result: 'noAnswer',
      reason: `Nothing listens for IKE at ${placeOf(route)}: the port is unreachable.`,
      fix: `Check the address and the port, and that IKE runs there. On Junos: "${ALLOW_IKE}".`,
    };
  }
  return {
    result: 'noAnswer',
    reason: `${placeOf(route)} cannot be reached from this machine (${code}).`,
    fix: 'Check the address, the route to it, and any firewall on the way.',
  };
}

export function initUnanswered(route: Route, timeout: number): Outcome {
  return {
    result: 'noAnswer',
    reason:
      `${placeOf(route)} did not answer IKE_SA_INIT within ${formatDuration(timeout)}. ` +
      'A firewall may drop IKE, or the gateway may have no IKEv2 peer for this machine.',
    fix:
      `Let UDP port ${route.port} through. ` +
      `On Junos: "${ALLOW_IKE}", "${USE_IKEV2}" and "${MATCH_PEERS}". ` +
      'For all the lines: pkilab junos DEVICE --probe',
  };
}

/** What is known of an IKE_AUTH request that got no answer in time. */
export interface Silence {
  route: Route;
  timeout: number;
  /** Whether the request went to another port than IKE_SA_INIT did. */
  hasMoved: boolean;
  isBehindNat: boolean;
  takesFragments: boolean;
  cameLate: boolean;
  /** Such as `2 of 3`. */
  fragmentsReceived: string | undefined;
  /** Whether the gateway confirmed the deletion, for which it must have finished IKE_AUTH. */
  wasDeleted: boolean;
}

export function authUnanswered(silence: Silence): Outcome {
  const [cause, fix] = explainSilence(silence);
  const time = formatDuration(silence.timeout);
  return {
    result: 'noAnswer',
    reason: `The gateway answered IKE_SA_INIT, but not IKE_AUTH within ${time}. ${cause}`,
    fix,
  };
}

function explainSilence(silence: Silence): [cause: string, fix: string] {
  const { route, fragmentsReceived } = silence;
  const waitLonger = 'Check that the gateway reaches the OCSP and CRL URLs, or wait longer.';
  const allowFragments = 'Turn on IKEv2 fragmentation at the gateway, or let IP fragments through.';
  const lowerSize = "Check the path's MTU, and lower the gateway's IKEv2 fragment size.";

  if (silence.cameLate) {
    return ['Its answer came later. It may have waited for OCSP or a CRL.', waitLonger];
  }
  if (fragmentsReceived) {
    return [`Only ${fragmentsReceived} fragments of its answer came.`, lowerSize];
  }
  if (silence.wasDeleted) {
    const cause =
      'It confirmed the deletion of the SA, so its answer was lost, likely for its size.';
    return [cause, silence.takesFragments ? lowerSize : allowFragments];
  }
  if (!silence.takesFragments) {
    return [
      'It takes no IKEv2 fragments, and the path may drop IP fragments. Or it waits for OCSP or a CRL.',
      `${allowFragments} ${waitLonger}`,
    ];
  }
  if (silence.hasMoved) {
    return [
      `Because of a NAT that went to port ${route.port}, which may be blocked. Or it waits for OCSP or a CRL.`,
      `Let UDP port ${route.port} through. ${waitLonger}`,
    ];
  }
  if (silence.isBehindNat && route.port !== IKE_PORT) {
    return [
      'There is a NAT, so it may expect IKE_AUTH on its port 4500. Or it waits for OCSP or a CRL.',
      `Probe the port that leads to its port 4500. ${waitLonger}`,
    ];
  }
  return [
    'It may be waiting for OCSP or a CRL, or the path may drop large datagrams. strongSwan also drops a message of over 10,000 bytes, as a long chain makes.',
    `${waitLonger} The path must carry packets of 1,280 bytes.`,
  ];
}

// The gateways: one for the device's tunnel, and one that lets the probe in.
import { PkilabError } from '../../../../lib/base/errors.js';
import { MOST_TRUSTED_CAS, type JunosChoices } from '../../../../lib/contract/junos-choices.js';
import type { JunosStep } from '../../../../lib/contract/junos.js';
import { parseNameText } from '../../../../lib/pkix/name-text.js';
import type { IkeIdentity } from '../../../../lib/pkix/path/junos/ike-identity.js';
import { SPECIMEN_UNIT } from '../../../../lib/specimens/marks.js';
import { habitsOf, keyShapeOf } from '../choices.js';
import type { LocalIdentity } from '../identities.js';
import type { Topology } from '../topology.js';
import type { Plan } from './plan.js';
import { fetchStep, profileLines, type CaProfile } from './profiles.js';
import { needRelease, P521_IN_IKE_SINCE } from './release.js';
import { configure, operate, replace, type Printout } from './steps.js';
import { cannotCarry, subjectWord, word } from './words.js';

export const PROBE_NAME = 'pkilab-probe';

/** A multipoint unit must be numbered. No router forwards to a link-local address. */
const PROBE_UNIT_ADDRESS = '169.254.254.253/30';

/** The CAs that a gateway trusts. */
export interface Trust {
  trusted: CaProfile[];
  /** Those of them that the device's own enrollment has not set up. */
  missing: CaProfile[];
}

interface Gateway {
  /** Of its proposals, policies, gateway, VPN, trusted CA group and zone. */
  name: string;
  unit: string;
  statements: string[];
  /** For its unit of st0. */
  unitStatements: string[];
  initiates: boolean;
  policyOids?: string[];
}

/** Hands out a value that was given, or else a word to replace, and remembers those words. */
class Placeholders {
  readonly used: Record<string, string> = {};

  or(value: string | number | undefined, placeholder: string, flag: string): string {
    if (value === undefined) this.used[placeholder] = flag;
    return String(value ?? placeholder);
  }
}

/** The tunnel's zone has that name too, and is emptied when the lines are pasted. */
export function tunnelNameOf({ tunnelName = 'pkilab-vpn', zone }: JunosChoices): string {
  if (tunnelName !== PROBE_NAME && tunnelName !== zone) return tunnelName;
  const owner = tunnelName === zone ? "the external interface's zone" : "the probe's gateway";
  throw new PkilabError('invalidArgument', `"${tunnelName}" is the name of ${owner}.`, {
    hint: 'Give another --tunnel-name.',
  });
}

export function tunnelSteps(plan: Plan, topology: Topology, trust: Trust): Printout {
  const { choices } = plan;
  const { role, localId, remoteId, peerAddress } = topology;
  const placeholders = new Placeholders();
  const peer =
    role === 'hub'
      ? dynamicStatements(remoteId)
      : [
          `address ${placeholders.or(peerAddress, 'PEER-ADDRESS', '--peer-address')}`,
          `remote-identity ${identityWords(remoteId)}`,
        ];
  // AutoVPN without traffic selectors needs a numbered multipoint unit at the hub and at each spoke.
  const address =
    role === 'pair'
      ? choices.tunnelAddress
      : placeholders.or(choices.tunnelAddress, 'TUNNEL-ADDRESS', '--tunnel-address');
  const name = tunnelNameOf(choices);
  const gateway = {
    name,
    unit: placeholders.or(choices.tunnelUnit, 'UNIT', '--tunnel-unit'),
    statements: [...peer, `local-identity ${identityWords(localId)}`],
    unitStatements: [
      ...(role === 'pair' ? [] : ['multipoint']),
      address ? `family inet address ${address}` : 'family inet',
    ],
    initiates: role !== 'hub',
    policyOids: choices.policyOids,
  };
  const notes = [
    `This replaces st0.${gateway.unit} and all that is named ${name}, and takes every other interface out of a zone of that name.`,
    `Routes, and security policies for the zone ${name}, are yours to add.`,
  ];
  const steps = [
    ...trustSteps(plan, trust),
    configure('The tunnel', gatewayLines(plan, gateway, trust, placeholders), { notes }),
    operate('See it come up', ['show security ike security-associations'], {
      notes: ['The other end needs its lines too.'],
    }),
  ];
  const warnings = [...topology.warnings, ...keyWarnings(plan, topology)];
  return { steps, warnings, placeholders: placeholders.used };
}

/** Juniper does not say that a gateway answers without a VPN, so it has one that leads nowhere. */
export function probeSteps(plan: Plan, trust: Trust): Printout {
  const { choices, device } = plan;
  const placeholders = new Placeholders();
  const gateway = {
    name: PROBE_NAME,
    unit: placeholders.or(choices.probeUnit, 'UNIT', '--probe-unit'),
    statements: [
      ...dynamicStatements({ type: 'wildcard', value: `OU=${SPECIMEN_UNIT}` }),
      'local-identity distinguished-name',
    ],
    unitStatements: ['multipoint', `family inet address ${PROBE_UNIT_ADDRESS}`],
    initiates: false,
  };
  const lines = gatewayLines(plan, gateway, trust, placeholders);
  const steps = [
    ...trustSteps(plan, trust),
    configure("The probe's gateway", lines, {
      notes: [
        'Its unit has no route, and a zone with no policy or service, so it carries no traffic.',
      ],
      afterwards: `run "commit and-quit", and on the lab "pkilab probe ike --device ${device.name}".`,
    }),
    configure('When the tests are done: remove it', [], {
      notes: [
        `"pkilab junos ${device.name} --probe --remove" prints these lines to paste.`,
        ...gatewayRemoval(PROBE_NAME, gateway.unit),
      ],
      afterwards: undefined,
    }),
  ];
  const warnings =
    choices.revocation === 'none'
      ? [
          'With --revocation none the SRX accepts revoked specimens, and the probe fails it for that.',
        ]
      : [];
  return { steps, warnings, placeholders: placeholders.used };
}

function trustSteps({ choices }: Plan, { missing }: Trust): JunosStep[] {
  if (missing.length === 0) return [];
  const lines = missing.flatMap((profile) => profileLines(profile, choices));
  return [configure('Profiles for the other CAs to trust', lines), ...missing.map(fetchStep)];
}

function gatewayLines(
  plan: Plan,
  gateway: Gateway,
  { trusted }: Trust,
  placeholders: Placeholders,
): string[] {
  const { name, unit } = gateway;
  const { externalInterface, zone, tunnelUnit, probeUnit } = plan.choices;
  if (tunnelUnit !== undefined && tunnelUnit === probeUnit) {
    throw new PkilabError('invalidArgument', `The tunnel and the probe cannot share st0.${unit}.`, {
      hint: 'Give another --tunnel-unit or --probe-unit.',
    });
  }
  return [
    ...policyLines(plan, gateway, trusted),
    ...replace(`security ike gateway ${name}`, [
      `ike-policy ${name}`,
      ...gateway.statements,
      `external-interface ${placeholders.or(externalInterface, 'INTERFACE', '--external-interface')}`,
      'version v2-only',
    ]),
    ...replace(`security ipsec proposal ${name}`, [
      'protocol esp',
      'authentication-algorithm hmac-sha-256-128',
      'encryption-algorithm aes-256-cbc',
    ]),
    ...replace(`security ipsec policy ${name}`, [`proposals ${name}`]),
    ...replace(`security ipsec vpn ${name}`, [
      `bind-interface st0.${unit}`,
      `ike gateway ${name}`,
      `ike ipsec-policy ${name}`,
      ...(gateway.initiates ? ['establish-tunnels immediately'] : []),
    ]),
    ...replace(`interfaces st0 unit ${unit}`, gateway.unitStatements),
    ...replace(`security zones security-zone ${name} interfaces`, [`st0.${unit}`]),
    `set security zones security-zone ${placeholders.or(zone, 'ZONE', '--zone')} host-inbound-traffic system-services ike`,
  ];
}

/** The IKE proposal and policy: which certificate to present, and which to accept. */
export function policyLines(
  { key, certificateId, choices }: Plan,
  { name, policyOids = [] }: Pick<Gateway, 'name' | 'policyOids'>,
  trusted: readonly CaProfile[],
): string[] {
  if (trusted.length > MOST_TRUSTED_CAS) {
    throw cannotCarry(
      `a trusted CA group holds ${MOST_TRUSTED_CAS} profiles, and the peers' chains have ${trusted.length}`,
      'Name the CAs to trust with --trust.',
    );
  }
  if (key === 'ec-p521') needRelease(choices.release, P521_IN_IKE_SINCE, 'ecdsa-signatures-521');
  const [only] = trusted.length === 1 ? trusted : [];
  const members = only ? [] : trusted.map((profile) => `ca-profiles ${profile.name}`);
  const { type, size } = keyShapeOf(key);
  return [
    ...replace(`security pki trusted-ca-group ${name}`, members),
    ...replace(`security ike proposal ${name}`, [
      `authentication-method ${type === 'ec' ? `ecdsa-signatures-${size}` : `${type}-signatures`}`,
      'dh-group group14',
      'authentication-algorithm sha-256',
      'encryption-algorithm aes-256-cbc',
    ]),
    ...replace(`security ike policy ${name}`, [
      `proposals ${name}`,
      `certificate local-certificate ${certificateId}`,
      `certificate trusted-ca ${only ? `ca-profile ${only.name}` : `trusted-ca-group ${name}`}`,
      ...[...new Set(policyOids)].map((oid) => `certificate policy-oids ${oid}`),
    ]),
  ];
}

/** The zone of the external interface goes on taking IKE, since other gateways may need that. */
export function gatewayRemoval(name: string, unit: string | number | undefined): string[] {
  return [
    ...['ipsec vpn', 'ipsec policy', 'ipsec proposal', 'ike gateway', 'ike policy', 'ike proposal'],
    ...['pki trusted-ca-group', 'zones security-zone'],
  ]
    .map((path) => `delete security ${path} ${name}`)
    .concat(unit === undefined ? [] : [`delete interfaces st0 unit ${unit}`]);
}

function dynamicStatements(rule: IkeIdentity): string[] {
  return [`dynamic ${identityWords(rule)}`, 'dynamic ike-user-type group-ike-id'];
}

function identityWords({ type, value }: LocalIdentity | IkeIdentity): string {
  switch (type) {
    case 'dn':
      return 'distinguished-name';
    case 'container':
    case 'wildcard':
      return `distinguished-name ${type} ${subjectWord(parseNameText(value))}`;
    case 'hostname':
      return `hostname ${word(value, 'the host name')}`;
    case 'email':
      return `user-at-hostname ${word(value, 'the email address')}`;
    case 'ip':
      return `${value.includes(':') ? 'inet6' : 'inet'} ${value}`;
  }
}

/** A proposal names one method for both ends. */
export function keyWarnings({ key }: Plan, { peers }: Topology): string[] {
  const methodOf = (label: string) => (label.startsWith('ec') ? label : label.slice(0, 3));
  return peers.flatMap(({ name, holding, device }) => {
    const theirs = habitsOf(holding).key ?? device.junos.key;
    if (!theirs || methodOf(theirs) === methodOf(key)) return [];
    return [
      `Device "${name}" has an ${theirs} key and this one ${key}, but a proposal has one authentication-method.`,
    ];
  });
}

// What a commit refuses. Juniper's published schema leaves out its mandatory statements and
// references, so those are the ones that a configuration cannot work without.
import { GROUPS, PROFILES, renewalsIn, unitPath, ZONES } from './configuration.js';
import type { Configuration } from './configuration.js';
import type { Device } from './device.js';
import { releaseNumber } from './words.js';

const SCEP_RENEWALS = 'security pki auto-re-enrollment scep certificate-id';
const CMP_RENEWALS = 'security pki auto-re-enrollment cmpv2 certificate-id';
const TRIGGERS = 're-enroll-trigger-time-percentage|re-enroll-time';

interface Rules {
  /** `a|b` needs either. */
  needs?: string[];
  /** Where the value of a statement must be defined. */
  refers?: Record<string, string>;
  most?: Record<string, number>;
  /** Pairs that cannot stand together. */
  clashes?: [string, string][];
}

/** The rules for each entry of a list. */
const RULES: Record<string, Rules> = {
  [PROFILES]: {
    needs: ['ca-identity'],
    refers: { 'routing-instance': 'routing-instances', 'proxy-profile': 'services proxy profile' },
    most: { 'revocation-check ocsp url': 2 },
  },
  [GROUPS]: {
    needs: ['ca-profiles'],
    refers: { 'ca-profiles': PROFILES },
    most: { 'ca-profiles': 20 },
  },
  [SCEP_RENEWALS]: {
    needs: ['ca-profile-name', 'challenge-password', TRIGGERS],
    refers: { 'ca-profile-name': PROFILES },
  },
  [CMP_RENEWALS]: { needs: ['ca-profile-name', TRIGGERS], refers: { 'ca-profile-name': PROFILES } },
  'security pki auto-re-enrollment acme certificate-id': {
    needs: ['ca-profile-name', 'acme-key-id', TRIGGERS],
    refers: { 'ca-profile-name': PROFILES },
  },
  'security ike proposal': { needs: ['authentication-method', 'dh-group', 'encryption-algorithm'] },
  'security ike policy': {
    needs: ['proposals', 'certificate local-certificate'],
    refers: {
      proposals: 'security ike proposal',
      'certificate trusted-ca ca-profile': PROFILES,
      'certificate trusted-ca trusted-ca-group': GROUPS,
    },
    most: { 'certificate policy-oids': 5 },
  },
  'security ike gateway': {
    needs: [
      'ike-policy',
      'external-interface',
      'address|dynamic distinguished-name|dynamic hostname|dynamic user-at-hostname|dynamic inet|dynamic inet6',
    ],
    refers: { 'ike-policy': 'security ike policy' },
    most: { address: 5 },
    clashes: [['dynamic', 'remote-identity']],
  },
  'security ipsec policy': {
    needs: ['proposals|proposal-set'],
    refers: { proposals: 'security ipsec proposal' },
    clashes: [['proposals', 'proposal-set']],
  },
  'security ipsec vpn': {
    needs: ['ike gateway', 'ike ipsec-policy'],
    refers: { 'ike gateway': 'security ike gateway', 'ike ipsec-policy': 'security ipsec policy' },
    clashes: [['traffic-selector', 'ike proxy-identity']],
  },
};

export function commitErrors(candidate: Configuration, device: Device) {
  return [
    ...ruleErrors(candidate),
    ...renewalErrors(candidate, device),
    ...cipherErrors(candidate),
    ...interfaceErrors(candidate),
  ];
}

function* ruleErrors(candidate: Configuration) {
  for (const [list, rules] of Object.entries(RULES)) {
    const { needs = [], refers = {}, most = {}, clashes = [] } = rules;
    for (const [name, entry] of candidate.entries(list)) {
      const where = `${list} ${name}`;
      for (const either of needs.map((need) => need.split('|'))) {
        if (!either.some((each) => entry.has(each))) yield `${where} needs ${either.join(' or ')}`;
      }
      for (const [statement, target] of Object.entries(refers)) {
        for (const value of entry.values(statement)) {
          if (!candidate.has(`${target} ${value}`))
            yield `${where}: ${target} ${value} is not defined`;
        }
      }
      for (const [statement, limit] of Object.entries(most)) {
        if (entry.values(statement).length > limit)
          yield `${where} takes at most ${limit} of ${statement}`;
      }
      for (const [one, other] of clashes) {
        if (entry.has(one) && entry.has(other)) yield `${where}: ${one} takes no ${other}`;
      }
    }
  }
}

function* renewalErrors(candidate: Configuration, device: Device) {
  for (const { id, protocol, renewal, path } of renewalsIn(candidate)) {
    const isChanged = !renewal.equals(device.committed.at(path));
    if (isChanged && !device.certificates.has(id)) yield `${path}: the certificate is not present`;
    const rival = renewalsIn(candidate).findLast((each) => each.id === id)!.protocol;
    if (rival !== protocol) yield `${id} is renewed by both ${protocol} and ${rival}`;
    if (renewal.has('re-enroll-time') && releaseNumber(device.release) < releaseNumber('22.4')) {
      yield `${path}: before Junos 22.4, re-enroll-time counts from now`;
    }
  }
}

function* cipherErrors(candidate: Configuration) {
  const isGcm = (proposal) => proposal.value('encryption-algorithm')?.endsWith('-gcm') ?? false;
  for (const list of ['security ike proposal', 'security ipsec proposal']) {
    for (const [name, proposal] of candidate.entries(list)) {
      if (isGcm(proposal) === proposal.has('authentication-algorithm')) {
        yield `${list} ${name} needs either GCM or an authentication-algorithm`;
      }
    }
  }
  for (const [name, gateway] of candidate.entries('security ike gateway')) {
    const usesGcm = candidate
      .values(`security ike policy ${gateway.value('ike-policy')} proposals`)
      .some((proposal) => isGcm(candidate.at(`security ike proposal ${proposal}`)));
    if (usesGcm && !gateway.has('version v2-only')) yield `gateway ${name}: GCM needs v2-only`;
  }
}

function* interfaceErrors(candidate: Configuration) {
  const usersOf = (list, statement) =>
    candidate
      .entries(list)
      .flatMap(([name, entry]) => entry.values(statement).map((unit) => ({ name, entry, unit })));
  const members = usersOf(ZONES, 'interfaces');
  const vpns = usersOf('security ipsec vpn', 'bind-interface');
  const gateways = usersOf('security ike gateway', 'external-interface');

  for (const unit of new Set([...members, ...vpns, ...gateways].map((user) => user.unit))) {
    const settings = candidate.at(unitPath(unit));
    if (!settings.has('family')) yield `interface ${unit} is not defined with a family`;

    const zones = members.filter((each) => each.unit === unit).map(({ name }) => name);
    if (zones.length > 1) yield `interface ${unit} is in the zones ${zones.join(' and ')}`;

    const bound = vpns.filter((each) => each.unit === unit && !each.entry.has('traffic-selector'));
    if (!settings.has('multipoint')) {
      if (bound.length > 1) yield `interface ${unit} has several VPNs, and is not multipoint`;
    } else if (!settings.has('family inet address') && !settings.has('family inet6 address')) {
      yield `interface ${unit} is multipoint, and needs an address`;
    }
  }
}

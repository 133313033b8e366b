// The part of the configuration hierarchy that the model knows, after Juniper's YANG models.
import { containerText, wildcardText } from './names.js';
import * as is from './words.js';

export interface Node {
  /** The kind of the word after the keyword. */
  value?: is.Kind;
  /** `set` adds a value, where in a leaf it replaces the value. */
  isList?: boolean;
  children?: Record<string, Node>;
  /** Children of which `set` keeps only the last. */
  choice?: string[];
  /** It means something with nothing below it. */
  standsAlone?: boolean;
  /** The first release that has it. */
  since?: string;
}

const flag: Node = { standsAlone: true };
const leaf = (value): Node => ({ value, standsAlone: true });
const group = (children, more = {}): Node => ({ children, ...more });
const list = (value, children?, more = {}): Node => ({
  ...leaf(value),
  isList: true,
  children,
  ...more,
});
const choice = (children, more = {}) => group(children, { choice: Object.keys(children), ...more });
const since = (release, node): Node => ({ ...node, since: release });

/** These algorithms are in the schema of 24.4 and not in that of 19.4. */
const AFTER_19_4 = '20.1';
const ANY_NUMBER = is.range(1, 2 ** 32 - 1);
const CIPHERS = 'des-cbc 3des-cbc aes-128-cbc aes-192-cbc aes-256-cbc aes-128-gcm aes-256-gcm';
const dhGroup = is.oneOf('group1 group2 group5 group14 group15 group16 group19 group20 group24', {
  group21: AFTER_19_4,
});
const lifetime = leaf(is.range(180, 86400));

const revocationCheck = group(
  {
    'use-crl': flag,
    'use-ocsp': flag,
    disable: flag,
    crl: group({
      url: list(is.url),
      'refresh-interval': leaf(is.range(0, 8784)),
      disable: group({ 'on-download-failure': flag }),
    }),
    ocsp: group({
      url: list(is.url),
      'nonce-payload': leaf(is.oneOf('enable disable')),
      'disable-responder-revocation-check': flag,
      'accept-unknown-status': flag,
      'connection-failure': choice({ 'fallback-crl': flag, disable: flag }),
    }),
  },
  { choice: ['use-crl', 'use-ocsp', 'disable'] },
);

const renewal = {
  'ca-profile-name': leaf(is.name),
  're-enroll-trigger-time-percentage': leaf(is.range(1, 99)),
  're-enroll-time': since(
    '21.4',
    choice({ days: leaf(ANY_NUMBER), hours: leaf(ANY_NUMBER), percent: leaf(is.range(1, 99)) }),
  ),
  're-generate-keypair': flag,
};

// The first releases here are from memory of Juniper's documentation. All are in the 19.1 schema.
const pki = group({
  'ca-profile': list(is.name, {
    'ca-identity': leaf(is.text),
    'routing-instance': leaf(is.instanceName),
    'source-address': since('18.1', leaf(is.address)),
    'proxy-profile': since('18.2', leaf(is.instanceName)),
    enrollment: group({
      url: leaf(is.url),
      retry: leaf(is.range(0, 1080)),
      'retry-interval': leaf(is.range(0, 3600)),
    }),
    'revocation-check': revocationCheck,
  }),
  'trusted-ca-group': since('18.1', list(is.longName, { 'ca-profiles': list(is.name) })),
  'auto-re-enrollment': group({
    acme: since(
      '22.4',
      group({ 'certificate-id': list(is.name, { ...renewal, 'acme-key-id': leaf(is.name) }) }),
    ),
    cmpv2: group({ 'certificate-id': list(is.name, renewal) }),
    scep: group({
      'certificate-id': list(is.name, {
        ...renewal,
        'challenge-password': leaf(is.text),
        'scep-digest-algorithm': choice({ md5: flag, sha1: flag }),
        'scep-encryption-algorithm': choice({ des: flag, des3: flag }),
      }),
    }),
  }),
});

const identities = {
  inet: leaf(is.ipv4),
  inet6: leaf(is.ipv6),
  hostname: leaf(is.hostName),
  'user-at-hostname': leaf(is.text),
};
const dnMatches = { container: leaf(containerText), wildcard: leaf(wildcardText) };

const gateway = {
  'ike-policy': leaf(is.name),
  address: list(is.host),
  dynamic: group(
    {
      ...identities,
      'distinguished-name': choice(dnMatches, flag),
      'ike-user-type': leaf(is.oneOf('group-ike-id shared-ike-id')),
      'connections-limit': leaf(ANY_NUMBER),
      'reject-duplicate-connection': flag,
    },
    { choice: [...Object.keys(identities), 'distinguished-name'] },
  ),
  'local-identity': choice({ ...identities, 'distinguished-name': flag }),
  // Here, unlike under dynamic, a container and a wildcard may stand together.
  'remote-identity': choice({ ...identities, 'distinguished-name': group(dnMatches, flag) }),
  'external-interface': leaf(is.unit),
  'local-address': leaf(is.address),
  version: leaf(is.oneOf('v1-only v2-only')),
};

const ike = group({
  proposal: list(is.name, {
    'authentication-method': leaf(
      is.oneOf('rsa-signatures dsa-signatures ecdsa-signatures-256 ecdsa-signatures-384', {
        'ecdsa-signatures-521': AFTER_19_4,
      }),
    ),
    'dh-group': leaf(dhGroup),
    'authentication-algorithm': leaf(
      is.oneOf('md5 sha1 sha-256 sha-384', { 'sha-512': AFTER_19_4 }),
    ),
    'encryption-algorithm': leaf(is.oneOf(CIPHERS)),
    'lifetime-seconds': lifetime,
  }),
  policy: list(is.name, {
    mode: leaf(is.oneOf('main aggressive')),
    proposals: list(is.name),
    certificate: group({
      'local-certificate': leaf(is.name),
      'peer-certificate-type': leaf(is.oneOf('pkcs7 x509-signature')),
      'policy-oids': list(is.oid),
      'trusted-ca': since(
        '18.1',
        choice({ 'ca-profile': leaf(is.name), 'trusted-ca-group': leaf(is.longName) }),
      ),
    }),
  }),
  gateway: list(is.name, gateway, { choice: ['address', 'dynamic'] }),
});

const ipsec = group({
  proposal: list(is.name, {
    protocol: leaf(is.oneOf('ah esp')),
    'authentication-algorithm': leaf(is.oneOf('hmac-md5-96 hmac-sha1-96 hmac-sha-256-128')),
    'encryption-algorithm': leaf(is.oneOf(`${CIPHERS} aes-192-gcm`)),
    'lifetime-seconds': lifetime,
  }),
  policy: list(is.name, {
    proposals: list(is.name),
    'proposal-set': leaf(is.oneOf('basic compatible standard suiteb-gcm-128 suiteb-gcm-256')),
    'perfect-forward-secrecy': group({ keys: leaf(dhGroup) }),
  }),
  vpn: list(is.name, {
    'bind-interface': leaf(is.tunnelUnit),
    ike: group({
      gateway: leaf(is.name),
      'ipsec-policy': leaf(is.name),
      'proxy-identity': group({ local: leaf(is.prefix), remote: leaf(is.prefix) }),
    }),
    'traffic-selector': list(is.name, {
      'local-ip': leaf(is.prefix),
      'remote-ip': leaf(is.prefix),
    }),
    'establish-tunnels': leaf(is.oneOf('immediately on-traffic', { 'responder-only': '19.2' })),
  }),
});

const inbound = {
  'host-inbound-traffic': group({ 'system-services': list(is.oneOf('all ike ping ssh https')) }),
};
const zones = group({
  'security-zone': list(is.longName, { ...inbound, interfaces: list(is.unit, inbound) }),
});

const unit = list(is.range(0, 16385), {
  multipoint: flag,
  family: group({
    inet: group({ address: list(is.ipv4Prefix) }, flag),
    inet6: group({ address: list(is.ipv6Prefix) }, flag),
  }),
});

export const SCHEMA = group({
  security: group({ pki, ike, ipsec, zones }),
  interfaces: list(is.device, { unit }, { standsAlone: false }),
  'routing-instances': list(is.instanceName, {
    'instance-type': leaf(is.oneOf('virtual-router')),
    interface: list(is.unit),
  }),
  services: group({
    proxy: group({
      profile: list(is.instanceName, {
        protocol: group({ http: group({ host: leaf(is.host), port: leaf(is.range(1, 65535)) }) }),
      }),
    }),
  }),
});

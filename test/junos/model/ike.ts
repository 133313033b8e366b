// Whether a gateway would authenticate a peer, from the committed configurations and certificates.
import { isIP, SocketAddress } from 'node:net';
import { readAltNames } from '../../../lib/pkix/alt-names.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { formatName } from '../../../lib/pkix/names.js';
import { loadedPath, peerPath } from './chain.js';
import { GROUPS, unitPath, ZONES } from './configuration.js';
import type { Device } from './device.js';
import { matchesContainer, matchesWildcard } from './names.js';
import { checkPath } from './revocation.js';
import { refuse } from './words.js';

const DN = 'distinguished-name';
const ALT_NAME_TYPES = { hostname: 'dns', 'user-at-hostname': 'email', inet: 'ip', inet6: 'ip' };
const ALGORITHMS = ['encryption-algorithm', 'authentication-algorithm'];

interface Identity {
  type: string;
  value?: string;
}

const addressType = (address: string) => (isIP(address) === 6 ? 'inet6' : 'inet');

/** One spelling for each address and host name. */
function canonical(value: string) {
  if (isIP(value) !== 6) return value.toLowerCase();
  return new SocketAddress({ address: value, family: 'ipv6' }).address;
}

function methodFor({ publicKey: { label, size } }: Certificate) {
  return label.startsWith('ec-') ? `ecdsa-signatures-${size}` : `${label.slice(0, 3)}-signatures`;
}

/** One gateway of a device, with all that it refers to. */
export class Gateway {
  private readonly settings;
  private readonly policy;

  constructor(
    private readonly device: Device,
    private readonly name: string,
  ) {
    const { committed } = device;
    if (!committed.has(`security ike gateway ${name}`)) refuse(`there is no gateway ${name}`);
    this.settings = committed.at(`security ike gateway ${name}`);
    this.policy = committed.at(`security ike policy ${this.settings.value('ike-policy')}`);
  }

  /** Refuses unless this side would take the peer. The peer's own view is a call of its own. */
  async accept(peer: Gateway) {
    this.needReady();
    peer.needReady();
    if (this.version !== peer.version) refuse(`${this.version} meets ${peer.version}`);
    if (!this.proposals.some((each) => peer.proposals.includes(each))) {
      refuse('the IKE proposals have nothing in common');
    }
    if (!this.ipsecProposals.some((each) => peer.ipsecProposals.includes(each))) {
      refuse('the IPsec proposals have nothing in common');
    }
    this.needRouteTo(peer);
    // The peer is taken to send the CAs that it has loaded above its certificate.
    return this.authenticate(loadedPath(peer.device, peer.certificate), peer.identity);
  }

  /** For an IKEv2 initiator that offers every proposal, and gives its subject as its identity. */
  async acceptChain(chain: Certificate[]) {
    this.needReady();
    if (this.version !== 'v2-only') refuse(`gateway ${this.name} is IKEv1`);
    const method = methodFor(chain[0]);
    if (!this.proposals.some((each) => each.startsWith(method)))
      refuse(`no proposal has ${method}`);
    return this.authenticate(chain, { type: DN });
  }

  private authenticate(chain: Certificate[], identity: Identity) {
    this.needIdentity(chain[0], identity);
    const policyOids = this.policy.values('certificate policy-oids');
    return checkPath(this.device, peerPath(this.device, chain, this.trustedCas, policyOids));
  }

  private needReady() {
    const { name, certificate } = this;
    if (certificate.notAfter < this.device.clock.now()) {
      refuse(`the certificate of gateway ${name} has expired`);
    }
    if (!this.proposals.some((each) => each.startsWith(methodFor(certificate)))) {
      refuse(`gateway ${name} has no proposal with ${methodFor(certificate)} for its own key`);
    }
    // Whether an SRX answers for such a gateway is not documented, so nothing may rely on it.
    if (this.vpns.length === 0) refuse(`no VPN uses gateway ${name}`);

    const unit = this.settings.value('external-interface');
    const member = `interfaces ${unit}`;
    const [, zone] =
      this.device.committed.entries(ZONES).find(([, each]) => each.has(member)) ?? [];
    const services = 'host-inbound-traffic system-services';
    // The interface's own services take the place of the zone's.
    const allowed = zone?.values(
      zone.has(`${member} ${services}`) ? `${member} ${services}` : services,
    );
    if (!allowed?.some((service) => service === 'ike' || service === 'all')) {
      refuse(`no zone lets IKE in on ${unit}`);
    }
  }

  /** Addresses are compared only where the peer's interface has one. Host names are not resolved. */
  private needRouteTo(peer: Gateway) {
    const targets = this.settings.values('address');
    if (targets.length === 0 && peer.settings.has('dynamic')) refuse('both gateways are dynamic');
    if (targets.length === 0 || peer.addresses.length === 0 || !targets.every(isIP)) return;
    if (!peer.addresses.includes(canonical(targets[0]))) {
      refuse(`gateway ${this.name} calls ${targets[0]}, and the peer is ${peer.addresses[0]}`);
    }
  }

  private needIdentity({ subject }: Certificate, { type, value }: Identity) {
    const where = this.settings.has('dynamic') ? 'dynamic' : 'remote-identity';
    const expected = this.settings.at(where);
    const shown = `${type} ${value ?? `"${formatName(subject)}"`}`;
    const mismatch = () => refuse(`gateway ${this.name} does not match the identity ${shown}`);

    if (!this.settings.has(where)) {
      // With no remote-identity, the peer's identity must be the gateway's address.
      if (!value || !this.settings.values('address').map(canonical).includes(value)) mismatch();
    } else if (!expected.has(type)) {
      mismatch();
    } else if (type === DN) {
      const [container, wildcard] = ['container', 'wildcard'].map((how) =>
        expected.value(`${DN} ${how}`),
      );
      if (container && !matchesContainer(subject, container)) mismatch();
      if (wildcard && !matchesWildcard(subject, wildcard)) mismatch();
    } else {
      const end = canonical(expected.value(type));
      const isTail = !isIP(end) && (value!.endsWith(`.${end}`) || value!.endsWith(`@${end}`));
      if (value !== end && !isTail) mismatch();
    }
  }

  /** What it calls itself, which its certificate must bear out. */
  private get identity(): Identity {
    const stated = this.settings.value('local-identity');
    if (stated === DN) return { type: DN };
    const given = stated ? this.settings.value(`local-identity ${stated}`) : this.addresses[0];
    if (!given) refuse(`gateway ${this.name} has neither a local-identity nor an address`);
    const identity = { type: stated ?? addressType(given), value: canonical(given) };
    const isCertified = readAltNames(this.certificate.altNames).some(
      ({ type, value }) =>
        type === ALT_NAME_TYPES[identity.type] && canonical(value) === identity.value,
    );
    return isCertified ? identity : refuse(`the identity ${given} is not in the certificate`);
  }

  private get certificate() {
    const id = this.policy.value('certificate local-certificate');
    const certificate = this.device.certificate(id);
    this.device.key(id);
    return certificate;
  }

  private get trustedCas() {
    const trusted = this.policy.at('certificate trusted-ca');
    const group = trusted.value('trusted-ca-group');
    const named = group
      ? this.device.committed.values(`${GROUPS} ${group} ca-profiles`)
      : trusted.values('ca-profile');
    return this.device
      .trustedCas()
      .filter(({ profile }) => named.length === 0 || named.includes(profile))
      .map(({ certificate }) => certificate);
  }

  private get addresses() {
    const unit = this.device.committed.at(unitPath(this.settings.value('external-interface')));
    const own = this.settings.has('local-address')
      ? this.settings.values('local-address')
      : ['inet', 'inet6'].flatMap((family) => unit.values(`family ${family} address`));
    return own.map((address) => canonical(address.split('/')[0]));
  }

  private get version() {
    return this.settings.value('version') ?? 'v1-only';
  }

  /** Each as one line of text that begins with its method. */
  private get proposals() {
    const parts = ['authentication-method', 'dh-group', ...ALGORITHMS];
    return this.policy
      .values('proposals')
      .map((name) => this.describe(`ike proposal ${name}`, parts));
  }

  private get ipsecProposals() {
    return this.vpns.flatMap((vpn) => {
      const policy = this.device.committed.at(
        `security ipsec policy ${vpn.value('ike ipsec-policy')}`,
      );
      const own = policy
        .values('proposals')
        .map((name) => this.describe(`ipsec proposal ${name}`, ALGORITHMS));
      const group = policy.value('perfect-forward-secrecy keys');
      return [...policy.values('proposal-set'), ...own].map((proposal) => `${proposal} ${group}`);
    });
  }

  private get vpns() {
    const all = this.device.committed.entries('security ipsec vpn').map(([, vpn]) => vpn);
    return all.filter((vpn) => vpn.value('ike gateway') === this.name);
  }

  private describe(proposal: string, parts: string[]) {
    return parts
      .map((part) => this.device.committed.value(`security ${proposal} ${part}`))
      .join(' ');
  }
}

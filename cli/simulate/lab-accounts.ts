// What a run adds to the lab so that its devices can enroll. It changes no setting of an authority.
import { randomBytes } from 'node:crypto';
import { canonicalIp } from '../../lib/base/address.js';
import { PkilabError } from '../../lib/base/errors.js';
import { isInNetworks } from '../../lib/base/network.js';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import type { RenewalTerms } from '../../lib/contract/credentials.js';
import type { CaClient } from '../../lib/contract/index.js';
import { altNameLists, readAltNames } from '../../lib/pkix/alt-names.js';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import { readObjects } from '../../lib/pkix/files.js';
import { formatName } from '../../lib/pkix/names.js';
import type { Account, Behaviour, DeviceSettings, Identity } from '../../simulator/settings.js';

/** A device whose URL and secret have not been filled in yet. */
export type LabDevice = Identity & Behaviour & Pick<Account, 'protocol'>;

type Login = Pick<Account, 'reference' | 'secret'>;

export class LabAccounts {
  private credential: Login | undefined;
  /** The devices that were made ahead. The others come to be when they enroll. */
  private readonly added = new Set<string>();

  constructor(
    private readonly api: CaClient,
    private readonly authority: AuthorityView,
    private readonly terms: RenewalTerms,
  ) {}

  /** Rejects, with nothing made, if the lab is not set up for one of the devices. */
  async open(devices: readonly LabDevice[]): Promise<DeviceSettings[]> {
    const { authority } = this;
    for (const device of devices) checkServed(authority, device);
    const tlsCas = await this.tlsCas();
    const fleet: DeviceSettings[] = [];
    try {
      for (const device of devices) {
        const login = isChallenged(authority, device) ? this.addDevice(device) : this.share();
        const challengeAddress = { port: authority.acme?.httpPort, ...device.challengeAddress };
        const url = authority.urls[device.protocol];
        fleet.push({ ...device, ...(await login), url, tlsCas, challengeAddress });
      }
    } catch (error) {
      await this.deleteDevices([]);
      throw error;
    }
    return fleet;
  }

  /** Those that were made ahead go too, whether or not they have enrolled. */
  async deleteDevices(enrolled: Iterable<string>): Promise<void> {
    for (const name of new Set([...enrolled, ...this.added])) {
      await this.api.deleteDevice({ name });
      this.added.delete(name);
    }
  }

  /** The devices keep their history. Their trigger is cleared, or they would stay overdue for ever. */
  async close(): Promise<void> {
    const { api } = this;
    for (const name of this.added) {
      await api.updateDevice({ name, clear: ['triggerPercent', 'dueIn', 'address'] });
    }
    const name = this.credential?.reference;
    if (name === undefined) return;
    await api.updateCredential({ name, clear: ['triggerPercent', 'dueIn'] });
    await api.deleteCredential({ name });
  }

  private async share(): Promise<Login> {
    if (this.credential) return this.credential;
    const name = `simulate-${randomBytes(4).toString('hex')}`;
    const request = { name, authority: this.authority.name, ...this.terms };
    const { secret } = await this.api.createCredential(request);
    return (this.credential = { reference: name, secret });
  }

  /** Its name is in no DNS, so the lab has to be told the address at which it answers. */
  private async addDevice(device: LabDevice): Promise<Login> {
    const { name, secret } = await this.api.createDevice({
      name: device.name,
      authority: this.authority.name,
      subject: formatName(device.subject),
      ...altNameLists(readAltNames(device.altNames)),
      address: device.challengeAddress.host,
      ...this.terms,
    });
    this.added.add(name);
    return { reference: name, secret };
  }

  /** The default authority certifies the HTTPS port, whichever one the devices enroll under. */
  private async tlsCas(): Promise<Certificate[]> {
    const { defaultAuthority: name } = await this.api.getSystem({});
    const { chain = [] } = name ? await this.api.getAuthority({ name }) : {};
    return chain.flatMap((pem) => readObjects(pem)).map(({ der }) => parseCertificate(der));
  }
}

function isChallenged({ acme }: AuthorityView, { protocol, authorizeBy }: LabDevice): boolean {
  return protocol === 'acme' && (authorizeBy === 'http-01' || acme?.alwaysValidate === true);
}

function checkServed(authority: AuthorityView, device: LabDevice): void {
  if (device.protocol === 'acme') checkAcme(authority, device);
  if (device.protocol !== 'est' || authority.urls.est) return;
  throw new PkilabError('conflict', 'EST needs HTTPS, and the lab has no HTTPS port.', {
    hint: 'Start it with: pkilab serve --tls-port 8443',
  });
}

function checkAcme(authority: AuthorityView, device: LabDevice): void {
  const { name, acme: { enabled, networks = [], httpPort, requireBinding } = {} } = authority;
  if (requireBinding && device.authorizeBy === 'http-01') {
    throw new PkilabError('conflict', `Authority "${name}" serves only accounts with a binding.`, {
      hint: 'Leave --authorize-by out.',
    });
  }

  const lacks: [cause: string, flags: string][] = [];
  if (!enabled) lacks.push(['has ACME off', '--acme-enabled']);
  if (isChallenged(authority, device)) {
    const { host, port = httpPort } = device.challengeAddress;
    checkReachable(device);
    if (!isInNetworks(host, networks)) {
      // The flag replaces the list, so the advice repeats what is in it.
      const flags = [...networks, host].map((network) => `--acme-networks ${network}`);
      lacks.push([`may not connect to ${host}`, flags.join(' ')]);
    }
    if (port !== httpPort) {
      lacks.push([`looks for challenges at port ${httpPort}`, `--acme-http-port ${port}`]);
    }
  }
  if (lacks.length === 0) return;
  const causes = lacks.map(([cause]) => cause).join(', and ');
  throw new PkilabError('conflict', `Authority "${name}" ${causes}.`, {
    hint: `To change that, run: pkilab ca update ${name} ${lacks.map(([, flags]) => flags).join(' ')}`,
  });
}

/** A device's address stands in for a DNS name alone. An IP address is validated at itself. */
function checkReachable({ challengeAddress: { host }, altNames }: LabDevice): void {
  const [ip] = altNameLists(readAltNames(altNames)).ip;
  if (host === '0.0.0.0' || host === '::') {
    throw new PkilabError('invalidArgument', `The lab cannot connect to ${host}.`, {
      hint: 'Give --challenge-address the address at which the lab reaches this machine.',
    });
  }
  if (ip === undefined || canonicalIp(ip) === host) return;
  throw new PkilabError('invalidArgument', `The lab would look for the challenge at ${ip}.`, {
    hint: 'Give --ip and --challenge-address the same address.',
  });
}

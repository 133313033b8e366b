// Enrollment and renewal, by the simulator's clients with the values that the device was given.
import { DAY, HOUR, SECOND } from '../../../lib/base/duration.js';
import { readAltNames } from '../../../lib/pkix/alt-names.js';
import { isIssuerOf, parseCertificate } from '../../../lib/pkix/certificate.js';
import { generatePrivateKey, PublicKey } from '../../../lib/pkix/keys.js';
import { formatName } from '../../../lib/pkix/names.js';
import { isLoopback } from '../../../lib/runtime/loopback.js';
import { CmpClient } from '../../../simulator/enrollment/cmp.js';
import { ScepClient } from '../../../simulator/enrollment/scep.js';
import type { DeviceSettings, Names } from '../../../simulator/settings.js';
import { renewalsIn } from './configuration.js';
import { AcmeClient } from '../../acme/client.js';
import type { Device } from './device.js';
import { moveClockTo, Simulation } from './simulation.js';
import { refuse } from './words.js';

/** The schema's defaults. */
const RETRY = 1000;
const RETRY_INTERVAL = 600;

export interface Order {
  protocol: string;
  id: string;
  profile: string;
  /** Absent in a renewal. */
  names?: Names;
  newKey?: boolean;
  settings: Partial<DeviceSettings>;
}

function enrollmentUrl(device: Device, profile: string) {
  const url = device.profile(profile).value('enrollment url');
  return url ?? refuse(`ca-profile ${profile} has no enrollment url`);
}

export function getCaCert(device: Device, profile: string) {
  const url = new URL(enrollmentUrl(device, profile));
  url.searchParams.set('operation', 'GetCACert');
  url.searchParams.set('message', device.profile(profile).value('ca-identity')!);
  return new Simulation(device, {}).fetch({ url: url.href });
}

/** Refuses what the device can see to be wrong, and returns the work that takes time. */
export function prepare(device: Device, order: Order) {
  const { protocol, id, profile, names } = order;
  const url = enrollmentUrl(device, profile);
  const enrollment = device.profile(profile).at('enrollment');
  const oldKey = device.key(id);
  const { label: key, type } = PublicKey.of(oldKey);
  const current = names ? undefined : { certificate: device.certificate(id), privateKey: oldKey };
  const ca = protocol === 'scep' ? device.ca(profile) : device.cas.get(profile);
  if (protocol === 'scep' && type !== 'rsa') refuse('SCEP takes only an RSA key');
  if (!ca && !current && !order.settings.caDn) {
    refuse(`ca-dn is needed, since ca-profile ${profile} has no CA certificate`);
  }
  const settings = {
    url,
    key,
    caDn: ca?.certificate.subject,
    polls: Number(enrollment.value('retry') ?? RETRY),
    retryInterval: Number(enrollment.value('retry-interval') ?? RETRY_INTERVAL) * SECOND,
    ...order.settings,
  };

  return async (beforePoll?) => {
    const caReply = ca?.reply ?? ca?.certificate.der;
    const simulation = new Simulation(device, settings, { caReply, beforePoll });
    simulation.trust.add(device.trustedCas().map(({ certificate }) => certificate));
    const client = protocol === 'scep' ? new ScepClient(simulation) : new CmpClient(simulation);
    const privateKey = order.newKey ? await generatePrivateKey(key) : oldKey;
    const { subject, altNames } = names ?? current!.certificate;
    const certificate = await client.enroll({ subject, altNames, privateKey, current });
    if (protocol === 'cmpv2' && !current) {
      storeChain(device, profile, simulation.trust.chainOf(certificate));
    }
    return device.install(id, certificate, privateKey);
  };
}

/** The same for ACME. The profile must hold the issuer's certificate already. */
export function prepareAcme(device: Device, { id, profile, domain, accountKey, newKey = false }) {
  const { origin, pathname } = new URL(enrollmentUrl(device, profile));
  const [, authority] = /^\/acme\/([^/]+)\/directory$/.exec(pathname) ?? refuse('no directory');
  if (!isLoopback(new URL(origin).hostname)) refuse('the model contacts only loopback');
  const { certificate: issuer } = device.ca(profile);
  const account = device.accountKeys.get(accountKey) ?? refuse(`${accountKey} has no key pair`);
  const oldKey = device.key(id);

  return async () => {
    const client = new AcmeClient({ url: origin }, device.site, authority);
    await Object.assign(client, { key: account, alg: 'RS256' }).register();
    const key = newKey ? await generatePrivateKey(PublicKey.of(oldKey).label) : oldKey;
    const certificate = parseCertificate((await client.enroll([domain], { key })).der);
    if (!isIssuerOf(certificate, issuer)) refuse(`the CA of ${profile} did not issue ${id}`);
    return device.install(id, certificate, key);
  };
}

/** The issuer goes into the named profile, and each CA above that none holds into a new one. */
function storeChain(device: Device, profile: string, [issuer, ...above]) {
  const held = device.cas.get(profile)?.certificate;
  if (!held) device.cas.set(profile, { certificate: issuer });
  else if (!held.publicKey.equals(issuer.publicKey)) {
    refuse(`ca-profile ${profile} already holds another CA, "${formatName(held.subject)}"`);
  }
  for (const certificate of above) {
    if (device.trustedCas().some((ca) => ca.certificate.publicKey.equals(certificate.publicKey))) {
      continue;
    }
    let number = 1;
    while (device.cas.has(`automatic-${number}`)) number++;
    device.cas.set(`automatic-${number}`, { certificate, isAutomatic: true });
  }
}

function renewalOf(device: Device, id: string) {
  return renewalsIn(device.committed).find((each) => each.id === id);
}

/** When auto-re-enrollment is due, if it is set. `re-enroll-time` wins over the percentage. */
export function triggerTime(device: Device, id: string) {
  const { notBefore, notAfter } = device.certificate(id);
  const renewal = renewalOf(device, id)?.renewal;
  if (!renewal) return undefined;
  const units = { days: DAY, hours: HOUR, percent: (+notAfter - +notBefore) / 100 };
  const unit = renewal.value('re-enroll-time');
  const count = renewal.value(
    unit ? `re-enroll-time ${unit}` : 're-enroll-trigger-time-percentage',
  );
  return new Date(+notAfter - Number(count) * units[unit ?? 'percent']);
}

export async function renewWhenDue(device: Device, id: string, beforePoll?) {
  const { protocol, renewal } = renewalOf(device, id) ?? refuse(`${id} has no auto-re-enrollment`);
  const profile = renewal.value('ca-profile-name')!;
  const newKey = renewal.has('re-generate-keypair');
  if (protocol === 'acme') {
    const [{ value: domain }] = readAltNames(device.certificate(id).altNames);
    moveClockTo(device, triggerTime(device, id)!);
    return prepareAcme(device, {
      id,
      profile,
      domain,
      newKey,
      accountKey: renewal.value('acme-key-id'),
    })();
  }
  const renew = prepare(device, {
    protocol,
    id,
    profile,
    newKey,
    settings: {
      secret: renewal.value('challenge-password'),
      digest: renewal.value('scep-digest-algorithm'),
      cipher: renewal.value('scep-encryption-algorithm') ?? 'des3',
    },
  });
  moveClockTo(device, triggerTime(device, id)!);
  return renew(beforePoll);
}

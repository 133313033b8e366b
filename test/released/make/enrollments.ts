// Tokens, profiles and credentials, and the devices that enroll with them.
import { cmpRenew, CmpTransaction } from '../../support/cmp.js';
import type { Lab } from '../../support/lab.js';
import { cmpSenderOf, type Holder } from '../holders.js';
import { namesOf, newHolder, overCmp, overScep, withCmpResult } from './enroll.js';

type Secrets = Record<string, string>;

export async function addSettings({ api, password }: Lab) {
  const tokens = {};
  for (const role of ['admin', 'read-only', 'service'] as const) {
    tokens[role] = (await api.createToken({ name: `made-${role}`, role, expiresIn: '5y' })).token;
  }
  tokens['revoked'] = (await api.createToken({ name: 'ended', role: 'admin' })).token;
  await api.revokeToken({ name: 'ended' });

  await api.createProfile({
    name: 'branch',
    from: 'ipsec-gateway',
    description: 'Für Zweigstellen:\t"quoted", \\ and it\'s two\nlines.',
    allowedNames: ['dns:example.net', 'directory:*'],
    renewalGrace: '7d',
  });
  await api.createProfile({
    name: 'narrow',
    extendedKeyUsages: ['clientAuth'],
    allowedKeys: ['rsa-2048+'],
    lifetime: '30d',
  });

  const secrets: Secrets = { default: password };
  for (const credential of [
    { name: 'manual', approval: 'manual' as const },
    { name: 'limited', authority: 'ec', maxUses: 2, expiresIn: '1y' },
    { name: 'branches', authority: 'branches', profile: 'branch', triggerPercent: 20 },
    { name: 'narrow', profile: 'narrow' },
  ]) {
    secrets[credential.name] = (await api.createCredential(credential)).secret!;
  }
  return { tokens, secrets };
}

/** A month on, all that is left of its transaction is the note that the id is spent. */
export async function addOldCmpDevice(lab: Lab) {
  const { secret } = await lab.api.getCredentialSecret({ name: 'branches' });
  return overCmp(lab, 'cmp', 'branches', { reference: 'branches', secret });
}

export async function addRequests(lab: Lab, secrets: Secrets) {
  async function ask(host: string) {
    const holder = await overScep(lab, await newHolder(host), secrets.manual, 'PENDING');
    const [{ id }] = (await lab.api.listRequests({})).requests;
    return { ...holder, id };
  }
  const approvedRequest = await ask('approved');
  await lab.api.approveRequest({ id: approvedRequest.id });
  const rejectedRequest = await ask('rejected');
  await lab.api.rejectRequest({ id: rejectedRequest.id, reason: 'Not one of ours.' });
  return { pendingRequest: await ask('pending'), approvedRequest, rejectedRequest };
}

/** One is spent, and the other is for a device that never comes. */
export async function addFaults(lab: Lab) {
  await lab.api.createFault({ protocol: 'crl', kind: 'http-error', authority: 'ec', times: 1 });
  await (await fetch(`${lab.url}/crl/ec.crl`)).text();
  await lab.api.createFault({
    protocol: 'cmp',
    kind: 'reject',
    device: 'absent.example.net',
    failInfo: 'badTime',
    for: '1y',
  });
}

export async function addDevices(
  lab: Lab,
  secrets: Secrets,
  oldCmpDevice: Holder,
  anHourLater: () => Promise<void>,
) {
  const { api } = lab;
  const ahead = await newHolder('ahead');
  const { secret } = await api.createDevice({ ...namesOf('ahead'), triggerPercent: 30 });

  const raDevice = await overScep(lab, await newHolder('ra', 'ec'), secrets.limited);
  const disabledDevice = await overScep(lab, await newHolder('disabled'), secrets.default);
  await api.updateDevice({ name: disabledDevice.name, disabled: true });

  const renewal = await cmpRenew(`${lab.url}/cmp/branches`, cmpSenderOf(oldCmpDevice));
  const timed = await api.createDevice({ ...namesOf('scep'), triggerPercent: 10, dueIn: '1h' });
  const first = await overScep(lab, await newHolder('scep'), timed.secret);
  await anHourLater();
  const scepDevice = await overScep(lab, first);
  await overScep(lab, disabledDevice, undefined, 'FAILURE');

  return {
    scepDevice,
    cmpDevice: withCmpResult(oldCmpDevice, renewal),
    raDevice,
    disabledDevice,
    deviceMadeAhead: { ...ahead, secret },
    openCmpTransaction: await leaveUnconfirmed(lab, secrets.default),
  };
}

async function leaveUnconfirmed(lab: Lab, secret: string) {
  const names = namesOf('unconfirmed');
  const transaction = new CmpTransaction(`${lab.url}/cmp/lab`, { reference: 'default', secret });
  const reply = await transaction.request('ir', names);
  return {
    ...withCmpResult({ ...names, authority: 'lab' }, { ...reply, key: transaction.key }),
    transactionId: transaction.id.toString('hex'),
    reply: reply.bytes.toString('base64'),
  };
}

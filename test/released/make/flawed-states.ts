// States that format 1 handled badly. They are kept to show that later code mends them in old labs.
import type { Lab } from '../../support/lab.js';
import { downloadCrl } from '../crl-download.js';
import { leafOf, newHolder, overScep } from './enroll.js';

/** The renewed intermediates have a root of their own, so that mending them touches no other CRL. */
const PARENT = 'renewals-root';

export async function addFlawedStates(lab: Lab) {
  await addEcAuthority(lab, PARENT);
  return {
    deletedDevice: await deletedDevice(lab),
    squatted: await enrolledTwice(lab, 'squatted', ['narrow', 'gateway']),
    takenOver: await enrolledTwice(lab, 'taken-over', ['gateway', 'narrow']),
    rolledOver: await rolledOver(lab),
    renewedCa: await renewedThenRevoked(lab, 'renewed', 'earlier', 'keyCompromise'),
    halfRevokedCa: await renewedThenRevoked(lab, 'half-revoked', 'current', 'superseded'),
  };
}

function addEcAuthority(lab: Lab, name: string, parent?: string) {
  return lab.api.createAuthority({ name, parent, subject: `CN=${name},O=Example`, key: 'ec-p256' });
}

async function deletedDevice(lab: Lab) {
  const holder = await overScep(lab, await newHolder('deleted'), lab.password);
  await lab.api.updateDevice({ name: holder.name, disabled: true });
  await lab.api.deleteDevice({ name: holder.name });
  return holder;
}

/** The same names with two keys: the gateway's by the default credential, and one by `narrow`. */
async function enrolledTwice(lab: Lab, host: string, order: ('gateway' | 'narrow')[]) {
  const { secret } = await lab.api.getCredentialSecret({ name: 'narrow' });
  const passwords = { gateway: lab.password, narrow: secret };
  const holders = {};
  for (const who of order) {
    holders[who] = await overScep(lab, await newHolder(host, 'lab', 'rsa-2048'), passwords[who]);
  }
  return holders;
}

async function rolledOver(lab: Lab) {
  const { api } = lab;
  const { name: authority } = await addEcAuthority(lab, 'rolled');
  const revoked = await leafOf(lab, authority, 'before-rollover');
  await api.revokeCertificate({ authority, serial: revoked.serial, reason: 'keyCompromise' });
  const crl = await downloadCrl(lab, authority);

  const { name: successor } = await api.rollOverAuthority({ name: authority });
  await api.switchAuthority({ name: authority });
  const issued = await leafOf(lab, successor, 'after-rollover');
  const successorCrl = await downloadCrl(lab, successor);
  return { authority, successor, revoked, issued, crl, successorCrl };
}

async function renewedThenRevoked(lab: Lab, authority: string, which: string, reason) {
  const certificateOf = ({ serial, pem }) => ({ serial, certificate: pem });
  const earlier = certificateOf(await addEcAuthority(lab, authority, PARENT));
  const leaf = await leafOf(lab, authority, `below-${authority}`);
  const current = certificateOf(await lab.api.renewAuthority({ name: authority }));
  const { serial } = { earlier, current }[which]!;
  await lab.api.revokeCertificate({ authority: PARENT, serial, reason });
  return { authority, parent: PARENT, earlier, current, leaf };
}

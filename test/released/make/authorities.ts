// Authorities of each kind, and what they have revoked.
import { X509Certificate } from 'node:crypto';
import { encodeInfoList, InfoType } from '../../../lib/pkix/cmp/information.js';
import { outsideCa } from '../../revocation/outside-ca.js';
import { CmpTransaction } from '../../support/cmp.js';
import type { Lab } from '../../support/lab.js';
import { downloadCrl } from '../crl-download.js';
import { askOcsp } from '../openssl.js';
import { leafOf } from './enroll.js';

/** Beside the RSA root `lab`, which every lab has. */
export async function addAuthorities({ api }: Lab) {
  await api.updateAuthority({ name: 'lab', cmp: { confirmWithin: '1h' } });
  await api.createAuthority({
    name: 'branches',
    parent: 'lab',
    subject: 'CN=Branches CA,O=Example',
    pathLength: 0,
    nameConstraints: { permitted: ['dns:example.net'] },
    ocsp: { signer: 'delegated' },
    crl: { delta: true, extraPaths: ['/CertEnroll/branches.crl'] },
  });
  await api.createAuthority({ name: 'ec', subject: 'CN=EC Root CA,O=Example', key: 'ec-p256' });
  await api.crossCertify({ name: 'lab', other: 'ec' });
  await api.createAuthority({
    name: 'awaiting',
    subject: 'CN=Awaiting CA,O=Example',
    key: 'ec-p256',
    outsideParent: true,
  });
}

/** Asked for the update, a root and its successor certify each other. The switch is still to come. */
export async function announceRollover(lab: Lab, secrets: Record<string, string>) {
  await lab.api.rollOverAuthority({ name: 'ec', switchIn: '1y' });
  const sender = { reference: 'limited', secret: secrets.limited };
  const question = encodeInfoList([{ type: InfoType.rootCaCert }]);
  await new CmpTransaction(`${lab.url}/cmp/ec`, sender).send('genm', question);
}

export async function addRevocations(lab: Lab) {
  async function revoke(authority: string, host: string, reason, invalidSince?: string) {
    const { serial, certificate } = await leafOf(lab, authority, host);
    await lab.api.revokeCertificate({ authority, serial, reason, invalidSince });
    return { authority, serial, certificate, reason };
  }
  const revoked = [
    await revoke('lab', 'stolen', 'keyCompromise', lab.clock.now().toISOString()),
    await revoke('branches', 'closed', 'cessationOfOperation'),
    await revoke('branches', 'held', 'certificateHold'),
  ];
  const { serial } = await revoke('ec', 'released', 'certificateHold');
  await lab.api.releaseCertificate({ authority: 'ec', serial });

  // For the delegated responder's certificate, and for an exchange of each protocol.
  const { chain } = await lab.api.getAuthority({ name: 'branches' });
  await askOcsp(lab, revoked[1].certificate, chain);
  await downloadCrl(lab, 'branches.delta');
  return revoked;
}

/** OpenSSL dates these by the real clock, so the lab's must have caught up. */
export async function addImports(lab: Lab) {
  const imported = await outsideCaWithRevocation('imported', 'Imported CA');
  const { pem, crl } = imported;
  await lab.api.importAuthority({ name: 'imported', pem, lastCrl: crl });

  const foreign = await outsideCaWithRevocation('foreign', 'Foreign CA');
  await lab.api.importStatus({ authority: 'foreign', pem: foreign.pem, index: foreign.index });
  return [imported.revoked, foreign.revoked];
}

async function outsideCaWithRevocation(authority: string, name: string) {
  const reason = 'superseded';
  const ca = await outsideCa(`/O=Example/CN=${name}`);
  await ca.issue('kept');
  await ca.issue('gone');
  await ca.revoke('gone', '-crl_reason', reason);
  const certificate = ca.read('gone.pem');
  const serial = new X509Certificate(certificate).serialNumber.toLowerCase();
  return {
    pem: ca.read('ca.pem', 'ca.key'),
    index: ca.read('index.txt'),
    crl: await ca.crl(),
    revoked: { authority, serial, certificate, reason },
  };
}

/** The highest number that each authority has put on a CRL, complete or delta. */
export async function crlNumbers({ api }: Lab) {
  const numbers = {};
  for (const { name, state, crl } of (await api.listAuthorities({})).authorities) {
    if (state === 'awaitingCertificate' || state === 'statusOnly') continue;
    const complete = await api.describeCrl({ authority: name });
    const delta = await api.describeCrl({ authority: name, delta: crl!.delta });
    numbers[name] = Math.max(complete.number, delta.number);
  }
  return numbers;
}

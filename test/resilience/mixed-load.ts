// Clients that go on through crashes, and write down only what was acknowledged to them.
import { setTimeout as sleep } from 'node:timers/promises';
import type { CaClient } from '../../lib/contract/index.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { cmpEnroll, cmpRenew } from '../support/cmp.js';
import { uniqueName } from '../support/enrollment.js';
import { issue } from '../support/requests.js';
import { scepDevice } from '../support/scep.js';
import { fetchCrl, ocspStatus } from './status.js';

export async function startMixedLoad(lab: { url: string; password: string; api: CaClient }) {
  const { url, password, api } = lab;
  const { key, server } = (await scepDevice(lab)).options;
  const ledger = {
    /** PEM by serial. */
    certificates: new Map<string, string>(),
    revoked: new Set<string>(),
    crls: [] as { number: bigint; content: string }[],
    /** Answers that were given, and were untrue. */
    lies: [] as string[],
    acknowledged: { scep: 0, cmp: 0, api: 0, revocation: 0, crl: 0 },
  };

  function keep(serial: string, pem: string) {
    if (ledger.certificates.has(serial)) ledger.lies.push(`${serial} was issued twice`);
    ledger.certificates.set(serial, pem);
  }

  const clients = {
    async scep() {
      const device = await scepDevice(lab, { key, server });
      for (const ask of ['enroll', 'renew'] as const) {
        const { status, failInfoText } = await device[ask]();
        if (status !== 'SUCCESS') return void ledger.lies.push(`SCEP refused: ${failInfoText}`);
        keep(device.serial, device.pem);
      }
    },
    async cmp() {
      const template = { subject: `CN=${uniqueName('cmp')}` };
      const first = await cmpEnroll(
        `${url}/cmp`,
        { reference: 'default', secret: password },
        template,
      );
      keep(first.serial, certificatePem(first.certificate.der));
      const second = await cmpRenew(`${url}/cmp`, first);
      keep(second.serial, certificatePem(second.certificate.der));
    },
    async api() {
      const { serial, pem } = await issue(api, `CN=${uniqueName('api')}`);
      keep(serial, pem);
    },
    async revocation() {
      const { serial, pem } = await issue(api, `CN=${uniqueName('revoked')}`);
      keep(serial, pem);
      // So that there is a cached answer to go stale.
      await ocspStatus(url, server.ca, serial);
      await api.revokeCertificate({ authority: 'lab', serial });
      ledger.revoked.add(serial);
      const status = await ocspStatus(url, server.ca, serial);
      if (status === 'good' || status === 'unknown') ledger.lies.push(`${serial} is ${status}`);
    },
    async crl() {
      const revokedBefore = [...ledger.revoked];
      const { serials, ...crl } = await fetchCrl(url);
      ledger.crls.push(crl);
      const missing = revokedBefore.filter((serial) => !serials.has(serial));
      if (missing.length > 0) ledger.lies.push(`CRL ${crl.number} lacks ${missing}`);
    },
  };

  let isRunning = true;
  const loops = Object.entries(clients).map(async ([name, client]) => {
    while (isRunning) {
      await client().then(
        () => ledger.acknowledged[name]++,
        () => sleep(100),
      );
    }
  });
  return {
    ledger,
    ca: server.ca,
    async stop() {
      isRunning = false;
      await Promise.all(loops);
    },
  };
}

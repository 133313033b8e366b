// A CA that `openssl ca` ran before pkilab, and devices that hold its certificates.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { formatSerial } from '../../lib/pkix/serials.js';
import { lab } from '../authorities/support.js';
import { certificateOf } from '../revocation/clients.js';
import { outsideCa } from '../revocation/outside-ca.js';
import { CmpTransaction } from '../support/cmp.js';
import { newKey, uniqueName } from '../support/enrollment.js';
import { scepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';

export type OldCa = Awaited<ReturnType<typeof oldCa>>;
export type Holder = Awaited<ReturnType<OldCa['enroll']>>;

interface Enrolled {
  cn?: string;
  key?: Awaited<ReturnType<typeof newKey>>;
  /** Lines of an OpenSSL extensions file. */
  extensions?: string[];
  /** More options of `openssl ca`. */
  how?: string[];
}

export async function oldCa() {
  const name = uniqueName('old');
  const ca = await outsideCa(`/CN=${name}`);
  const password = randomBytes(8).toString('hex');
  let hasCredential = false;

  async function enroll({ cn = uniqueName('gw'), key, extensions, how = [] }: Enrolled = {}) {
    key ??= await newKey();
    const file = uniqueName('certificate');
    const keyFile = save(key.export({ type: 'pkcs8', format: 'pem' }));
    writeFileSync(ca.path('ext'), (extensions ?? ['basicConstraints=CA:FALSE']).join('\n'));
    await ca.openssl('req', '-new', '-key', keyFile, '-subj', `/CN=${cn}`, '-out', 'csr');
    const files = ['-in', 'csr', '-extfile', 'ext', '-out', `${file}.pem`];
    await ca.openssl('ca', '-config', 'ca.cnf', '-batch', ...files, ...how);
    const pem = ca.read(`${file}.pem`);
    const certificate = certificateOf(pem);
    const serial = formatSerial(certificate.serial);
    return {
      cn,
      key,
      pem,
      certificate,
      serial,
      id: { authority: name, serial },
      file: ca.path(`${file}.pem`),
      revoke: (reason: string) => ca.revoke(file, '-crl_reason', reason),
    };
  }

  return {
    ...ca,
    name,
    enroll,
    /** That of a credential which is good for any name. */
    password,
    /** Imports its key, with what is given and none of its certificates. */
    async import(given = {}) {
      const pem = ca.read('ca.pem', 'ca.key');
      const view = await lab.api.importAuthority({ name, pem, scep: { useRa: true }, ...given });
      if (!hasCredential)
        await lab.api.createCredential({ name, authority: name, secret: password });
      hasCredential = true;
      return view;
    },
    /** It has no password unless given one. */
    async scep({ cn, key, certificate }: Pick<Holder, 'cn' | 'key' | 'certificate'>, options = {}) {
      const own = { url: `${lab.url}/scep/${name}`, subject: `CN=${cn}`, password: undefined, key };
      const device = await scepDevice(lab, { ...own, ...options });
      device.identity = { certificate, privateKey: key };
      return device;
    },
    cmp: (holder: Pick<Holder, 'key' | 'certificate'>) =>
      new CmpTransaction(`${lab.url}/cmp/${name}`, holder),
  };
}

/** What each protocol says to a renewal: `renewed`, or the words of the refusal. */
export const RENEWALS = {
  async scep(old: OldCa, holder: Holder, options = {}) {
    const reply = await (await old.scep(holder, options)).renew();
    return reply.certificate ? 'renewed' : reply.failInfoText;
  },
  async cmp(old: OldCa, holder: Holder) {
    const reply = await old.cmp(holder).request('kur', { implicitConfirm: true });
    return reply.certificate ? 'renewed' : JSON.stringify(reply.status).replaceAll('\\"', '"');
  },
};

// A lab for one test file, with `openssl cmp` and the test client pointed at it.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readObjects } from '../../lib/pkix/files.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { CmpTransaction, readReply, type Held, type Secret } from '../support/cmp.js';
import { startLab, type Lab, type LabOptions } from '../support/lab.js';
import { needs, run } from '../support/programs.js';

/** Options of `openssl cmp`, without their dashes. `true` is a switch, and `undefined` unsets one. */
export type Flags = Record<string, string | number | true | undefined>;

export type Enrolled = Awaited<ReturnType<Bench['enroll']>>;

export function useBench(options: LabOptions = {}) {
  const bench = new Bench();
  needs('openssl', 'openssl');
  beforeAll(async () => void (bench.lab = await startLab(options)));
  afterAll(() => bench.lab?.stop());
  return bench;
}

export class Bench {
  lab!: Lab;
  private count = 0;

  get api() {
    return this.lab.api;
  }

  get url() {
    return `${this.lab.url}/cmp/lab`;
  }

  get secret(): Secret {
    return { reference: 'default', secret: this.lab.password };
  }

  name() {
    return `gw${++this.count}`;
  }

  file(content?: string | Buffer) {
    const path = join(this.lab.dir, `file${++this.count}`);
    if (content !== undefined) writeFileSync(path, content);
    return path;
  }

  async key(label = 'ec-p256') {
    return this.file((await generatePrivateKey(label)).export({ type: 'pkcs8', format: 'pem' }));
  }

  async credential(settings: object = {}): Promise<Secret> {
    const { name, secret } = await this.api.createCredential({ name: this.name(), ...settings });
    return { reference: name, secret: secret! };
  }

  /** An authority with a credential, as flags. */
  async authority(name: string, settings: object = {}) {
    const subject = `CN=${name},O=Test`;
    const made = await this.api.createAuthority({ name, subject, key: 'ec-p256', ...settings });
    const flags = {
      server: `${this.lab.url}/cmp/${name}`,
      trusted: this.file(made.chain.at(-1)),
    };
    return { ...made, flags, secret: bySecret(await this.credential({ authority: name })) };
  }

  transaction(sender: Secret | Held = this.secret) {
    return new CmpTransaction(this.url, sender);
  }

  /** Runs `openssl cmp`, which trusts the lab's root and so checks every reply's protection. */
  async openssl(flags: Flags) {
    const [requests, replies] = [0, 1].map(() => [0, 1, 2, 3, 4, 5].map(() => this.file()));
    const all: Flags = {
      config: '',
      server: this.url,
      trusted: this.file(this.lab.caPem),
      reqout: requests.join(),
      rspout: replies.join(),
      total_timeout: 50,
      ...flags,
    };
    const args = Object.entries(all).flatMap(([name, value]) => {
      if (value === undefined) return [];
      return value === true ? [`-${name}`] : [`-${name}`, String(value)];
    });
    const { status, stdout, stderr } = await run('openssl', ['cmp', ...args]);
    const saved = (files: string[]) => files.filter(existsSync).map((each) => readFileSync(each));
    return {
      status,
      output: stdout + stderr,
      requests: saved(requests),
      replies: saved(replies).map(readReply),
    };
  }

  /** An ir with the default credential, a new name and a new key, unless the flags say otherwise. */
  async tryEnroll(flags: Flags = {}) {
    const name = this.name();
    const usual = { cmd: 'ir', ...bySecret(this.secret), subject: `/CN=${name}` };
    const all = { ...usual, newkey: await this.key(), certout: this.file(), ...flags };
    return { ...(await this.openssl(all)), name, cert: all.certout, key: all.newkey };
  }

  async enroll(flags: Flags = {}) {
    const result = await this.tryEnroll(flags);
    expect(result.status, result.output).toBe(0);
    const [certificate] = certificatesIn(result.cert);
    return { ...result, certificate, serial: formatSerial(certificate.serial) };
  }

  tryRenew(held: { cert: string; key: string }, flags: Flags = {}) {
    return this.tryEnroll(renewalFlags(held, flags));
  }

  renew(held: { cert: string; key: string }, flags: Flags = {}) {
    return this.enroll(renewalFlags(held, flags));
  }

  stored(serial: string, authority = 'lab') {
    return this.api.getCertificate({ authority, serial });
  }

  async issuedTo(device: string) {
    return (await this.api.searchCertificates({ device })).certificates;
  }

  /** The newest CMP exchanges, whole, oldest first. */
  async exchanges(count = 1) {
    await this.lab.flushExchanges();
    const { exchanges } = await this.api.listExchanges({ protocol: 'cmp', pageSize: count });
    return Promise.all(exchanges.reverse().map(({ id }) => this.api.getExchange({ id })));
  }
}

export function bySecret({ reference, secret }: Secret) {
  return { ref: reference, secret: `pass:${secret}` };
}

export function signedBy({ cert, key }: { cert: string; key: string }) {
  return { cert, key, ref: undefined, secret: undefined };
}

function renewalFlags(held: { cert: string; key: string }, flags: Flags) {
  return { cmd: 'kur', ...signedBy(held), subject: undefined, ...flags };
}

export function certificatesIn(file: string) {
  return readObjects(readFileSync(file)).map(({ der }) => parseCertificate(der));
}

/** OpenSSL prints a failInfo only from a reply whose protection and nonces it has accepted. */
export function expectRefusal(
  result: { status: number | null; output: string },
  failInfo: string,
  text: RegExp,
) {
  expect(result.status, result.output).toBe(1);
  expect(result.output).toContain(`PKIFailureInfo: ${failInfo};`);
  expect(result.output).toMatch(text);
}

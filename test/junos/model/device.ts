// What an SRX holds: its committed configuration, keys, certificates and files.
import type { KeyObject } from 'node:crypto';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import type { Crl } from '../../../lib/pkix/crl/reader.js';
import type { Lab } from '../../support/lab.js';
import { Configuration, PROFILES } from './configuration.js';
import { refuse } from './words.js';

export interface LoadedCa {
  certificate: Certificate;
  /** The answer to GetCACert, with any RA certificates, that it came in. */
  reply?: Buffer;
  /** CMP made the profile, which has no settings. */
  isAutomatic?: boolean;
}

export class Device {
  committed = new Configuration();
  readonly keys = new Map<string, KeyObject>();
  readonly certificates = new Map<string, Certificate>();
  /** By acme-key-id. */
  readonly accountKeys = new Map<string, KeyObject>();
  /** Stands for its port 80: the answer to each token. */
  site?: { answers: Map<string, unknown> };
  /** The certificate-ids that have a certificate request. */
  readonly requests = new Set<string>();
  /** By profile, as the CRLs are. */
  readonly cas = new Map<string, LoadedCa>();
  readonly crls = new Map<string, Crl>();
  readonly files = new Map<string, Buffer | string>();
  /** Enrollments that have been asked for and not yet run, by certificate-id. */
  readonly enrollments = new Map<string, (beforePoll?) => Promise<string>>();
  /** Every URL that it has contacted, without the query. */
  readonly contacted: string[] = [];

  constructor(
    readonly clock: Lab['clock'],
    readonly release: string,
    readonly serialNumber: string,
  ) {}

  profile(name: string) {
    if (!this.committed.has(`${PROFILES} ${name}`) && !this.cas.get(name)?.isAutomatic) {
      refuse(`ca-profile ${name} is not in the committed configuration`);
    }
    return this.committed.at(`${PROFILES} ${name}`);
  }

  /** A certificate whose profile has been deleted is kept until it is cleared, but not trusted. */
  trustedCas() {
    return [...this.cas]
      .filter(([name, ca]) => ca.isAutomatic || this.committed.has(`${PROFILES} ${name}`))
      .map(([profile, { certificate }]) => ({ profile, certificate }));
  }

  profilesHolding(ca: Certificate) {
    const holders = this.trustedCas().filter(({ certificate }) => certificate.der.equals(ca.der));
    return holders.map(({ profile }) => profile);
  }

  ca(profile: string) {
    return this.cas.get(profile) ?? refuse(`ca-profile ${profile} has no CA certificate`);
  }

  key(id: string) {
    return this.keys.get(id) ?? refuse(`certificate-id ${id} has no key pair`);
  }

  certificate(id: string) {
    const state = this.enrollments.has(id) ? 'is still being enrolled' : 'has no certificate';
    return this.certificates.get(id) ?? refuse(`certificate-id ${id} ${state}`);
  }

  file(name: string) {
    return this.files.get(name) ?? refuse(`there is no file ${name}`);
  }

  needUnused(id: string) {
    if (this.certificates.has(id)) refuse(`the certificate ${id} already exists`);
    if (this.enrollments.has(id)) refuse(`certificate-id ${id} is still being enrolled`);
  }

  /** Returns what the device has to say about it. */
  install(id: string, certificate: Certificate, key: KeyObject) {
    const [twin] =
      [...this.certificates].find(
        ([other, { subject }]) => other !== id && subject.equals(certificate.subject),
      ) ?? [];
    this.certificates.set(id, certificate);
    this.keys.set(id, key);
    // An old Juniper FAQ says that this is not supported, and newer reports show it done.
    const warning = twin ? `\nwarning: ${twin} has the same subject` : '';
    return `Local certificate ${id} loaded successfully${warning}`;
  }
}

import type { JunosStep } from '../../../../lib/contract/junos.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import { digestOf } from '../../../../lib/pkix/digests.js';
import { nameValues } from '../../../../lib/pkix/names.js';
import { authorityUrls, type AuthorityUrls } from '../../issuance/locations.js';
import { junosName, word } from './words.js';

/** One CA of a chain. One from outside this lab has no name here. */
export interface ChainLink {
  name?: string;
  certificate: Buffer;
}

export interface CaProfile {
  name: string;
  certificate: Buffer;
  /** Undefined for an outside CA. */
  urls?: AuthorityUrls;
}

/** Twenty minutes for somebody to approve a request. */
const POLLS = 120;
const POLL_SECONDS = 10;

export function caProfile({ name, certificate }: ChainLink, publicUrl: string): CaProfile {
  if (name) return { name, certificate, urls: authorityUrls(publicUrl, name) };
  const [commonName = 'outside'] = nameValues(parseCertificate(certificate).subject, 'CN');
  const fingerprint = digestOf('sha256', certificate).toString('hex');
  return { name: junosName(`${commonName} ${fingerprint}`), certificate };
}

function setLines({ name }: CaProfile, statements: string[]): string[] {
  return statements.map((statement) => `set security pki ca-profile ${name} ${statement}`);
}

export function profileLines(profile: CaProfile, protocol: 'scep' | 'cmpv2'): string[] {
  const url = protocol === 'scep' ? profile.urls?.scep : profile.urls?.cmp;
  const enrollment = url ? [`enrollment url ${urlWord(url)}`] : [];
  return setLines(profile, [`ca-identity ${profile.name}`, ...enrollment]);
}

export function pollingLines(profile: CaProfile): string[] {
  return setLines(profile, [
    `enrollment retry ${POLLS}`,
    `enrollment retry-interval ${POLL_SECONDS}`,
  ]);
}

export function revocationLines(profile: CaProfile, method: 'crl' | 'ocsp'): string[] {
  const statements = [`use-${method}`];
  if (profile.urls) statements.push(`${method} url ${urlWord(profile.urls[method])}`);
  if (method === 'ocsp') statements.push('ocsp disable-responder-revocation-check');
  return setLines(
    profile,
    statements.map((statement) => `revocation-check ${statement}`),
  );
}

/** Over CMP no command fetches a CA: the whole chain comes with the first certificate. */
export function trustStep(profiles: readonly CaProfile[], protocol: 'scep' | 'cmpv2'): JunosStep {
  const notes = profiles.flatMap(fingerprintNotes);
  if (protocol === 'cmpv2') {
    const title = 'The CA certificates arrive with the enrollment, and have these fingerprints';
    return { title, mode: 'operational', notes, lines: [] };
  }
  for (const { name } of profiles.filter(({ urls }) => !urls)) {
    notes.push(`${name} is a CA outside this lab: load its certificate from a file first.`);
  }
  const lines = profiles
    .filter(({ urls }) => urls)
    .map(({ name }) => `request security pki ca-certificate enroll ca-profile ${name}`);
  const title = 'Fetch each CA certificate, and answer yes to these fingerprints';
  return { title, mode: 'operational', notes, lines };
}

function fingerprintNotes({ name, certificate }: CaProfile): string[] {
  return (['sha1', 'md5'] as const).map((digest) => {
    const pairs = digestOf(digest, certificate).toString('hex').match(/../g) ?? [];
    return `${name}: ${pairs.join(':')} (${digest})`;
  });
}

function urlWord(url: string): string {
  return word(url, 'the public URL');
}

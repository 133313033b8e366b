// A ca-profile: its lines, and the step that gives it its certificate.
import type { JunosChoices, JunosProtocol } from '../../../../lib/contract/junos-choices.js';
import type { JunosStep } from '../../../../lib/contract/junos.js';
import { fingerprint } from '../../../../lib/pkix/digests.js';
import type { AuthorityUrls } from '../../issuance/locations.js';
import { POLL_SECONDS, POLLS } from '../choices.js';
import { operate, replace } from './steps.js';
import { word } from './words.js';

export interface CaProfile {
  name: string;
  certificate: Buffer;
  /** Undefined for a CA outside this lab. */
  authority?: { name: string; urls: AuthorityUrls };
  /** Those that SCEP sends along with it. Undefined if SCEP does not send it. */
  raCertificates?: Buffer[];
}

/** What the profile that enrolls has, beyond what one has that is only trusted. */
export interface Enrolling {
  protocol: JunosProtocol;
  /** The request may be held, so the device should poll. */
  polls: boolean;
}

/** Files are put there, since every user may write to it. */
export const FOLDER = '/var/tmp';

export function profilePath({ name }: Pick<CaProfile, 'name'>): string {
  return `security pki ca-profile ${name}`;
}

export function profileLines(
  profile: CaProfile,
  choices: JunosChoices,
  enrolling?: Enrolling,
): string[] {
  return [...accessLines(profile, choices, enrolling), ...revocationLines(profile, choices)];
}

/** A profile that does not enroll has the SCEP URL, from which its certificate is fetched. */
export function accessLines(
  profile: CaProfile,
  choices: JunosChoices,
  enrolling?: Enrolling,
): string[] {
  const { name = profile.name, urls } = profile.authority ?? {};
  const protocol = enrolling?.protocol ?? 'scep';
  const url = urls?.[protocol === 'cmpv2' ? 'cmp' : protocol];
  return replace(profilePath(profile), [
    `ca-identity ${name}`,
    ...(url ? [`enrollment url ${urlWord(url)}`] : []),
    ...(enrolling ? pollingStatements(choices, enrolling) : []),
    ...reachStatements(choices),
  ]);
}

function pollingStatements({ retry, retryInterval }: JunosChoices, { polls }: Enrolling): string[] {
  if (!polls && retry === undefined && retryInterval === undefined) return [];
  return [
    `enrollment retry ${retry ?? POLLS}`,
    `enrollment retry-interval ${retryInterval ?? POLL_SECONDS}`,
  ];
}

function reachStatements({ routingInstance, sourceAddress, proxyProfile }: JunosChoices): string[] {
  return [
    routingInstance && `routing-instance ${routingInstance}`,
    sourceAddress && `source-address ${word(sourceAddress, 'the source address')}`,
    proxyProfile && `proxy-profile ${proxyProfile}`,
  ].filter((statement) => statement !== undefined);
}

export function usesCrl({ revocation = 'crl', fallbackCrl = false }: JunosChoices): boolean {
  return revocation === 'crl' || (revocation === 'ocsp' && fallbackCrl);
}

export function revocationLines(profile: CaProfile, choices: JunosChoices): string[] {
  return revocationStatements(profile.authority?.urls, choices).map(
    (statement) => `set ${profilePath(profile)} revocation-check ${statement}`,
  );
}

function revocationStatements(urls: AuthorityUrls | undefined, choices: JunosChoices): string[] {
  const { revocation = 'crl', refreshInterval } = choices;
  if (revocation === 'none') return ['disable'];
  const statements = [`use-${revocation}`];
  if (revocation === 'ocsp') statements.push(...ocspStatements(urls, choices));
  if (!usesCrl(choices)) return statements;
  if (urls) statements.push(`crl url ${urlWord(urls.crl)}`);
  if (refreshInterval !== undefined) statements.push(`crl refresh-interval ${refreshInterval}`);
  return statements;
}

function ocspStatements(urls: AuthorityUrls | undefined, choices: JunosChoices): string[] {
  const { secondOcspUrl, nonce, fallbackCrl } = choices;
  const statements: string[] = [];
  if (urls) statements.push(`url ${urlWord(urls.ocsp)}`);
  if (urls && secondOcspUrl) statements.push(`url ${word(secondOcspUrl, 'the second OCSP URL')}`);
  statements.push('disable-responder-revocation-check');
  if (nonce !== undefined) statements.push(`nonce-payload ${nonce ? 'enable' : 'disable'}`);
  if (fallbackCrl) statements.push('connection-failure fallback-crl');
  return statements.map((statement) => `ocsp ${statement}`);
}

/** A choice that the method of revocation has no use for. */
export function revocationWarnings(choices: JunosChoices): string[] {
  const { revocation, secondOcspUrl, fallbackCrl, nonce, refreshInterval } = choices;
  const warnings: string[] = [];
  if (revocation !== 'ocsp' && (secondOcspUrl || fallbackCrl || nonce === false)) {
    warnings.push('--second-ocsp-url, --fallback-crl and --no-nonce need --revocation ocsp.');
  }
  if (refreshInterval !== undefined && !usesCrl(choices)) {
    warnings.push('--refresh-interval needs --revocation crl, or --fallback-crl.');
  }
  return warnings;
}

/** By SCEP where that can be, and otherwise from a file. */
export function fetchStep(profile: CaProfile): JunosStep {
  const { name, raCertificates } = profile;
  if (!raCertificates) return loadStep(profile);
  const raNotes = raCertificates.flatMap((each) => fingerprintNotes(`RA of ${name}`, each));
  const line = `request security pki ca-certificate enroll ca-profile ${name}`;
  return operate(`Fetch the CA certificate of ${name}`, [line], {
    notes: [...raNotes, ...fingerprintNotes(name, profile.certificate)],
    afterwards: ANSWER,
  });
}

const ANSWER =
  'answer yes if it shows the fingerprints above. If it says that it has the certificate already, go on.';

export function loadStep({ name, certificate, authority }: CaProfile): JunosStep {
  const file = `${name}.ca.pem`;
  const source = authority
    ? `On the lab, run "pkilab ca export ${authority.name} --out ${file}", and copy that file to ${FOLDER}.`
    : `${name} is a CA outside this lab: load its certificate from a file. Copy that to ${FOLDER}/${file}.`;
  const line = `request security pki ca-certificate load ca-profile ${name} filename ${FOLDER}/${file}`;
  return operate(`Load the CA certificate of ${name}`, [line], {
    notes: [source, ...fingerprintNotes(name, certificate)],
    afterwards: ANSWER,
  });
}

export function fingerprintNotes(owner: string, certificate: Buffer): string[] {
  return (['sha1', 'md5'] as const).map(
    (digest) => `${owner}: ${fingerprint(digest, certificate)} (${digest})`,
  );
}

/** Destroys the certificates and keys, and what the profiles have downloaded. */
export function clearCommands(
  certificateIds: readonly string[],
  profiles: readonly Pick<CaProfile, 'name'>[],
): string[] {
  return [
    ...certificateIds.flatMap((id) => [
      `clear security pki local-certificate certificate-id ${id}`,
      `clear security pki key-pair certificate-id ${id}`,
    ]),
    ...profiles.flatMap(({ name }) => [
      `clear security pki crl ca-profile ${name}`,
      `clear security pki ca-certificate ca-profile ${name}`,
    ]),
  ];
}

export const CLEAR_NOTE =
  'Destructive, and so only comments. Run them one at a time, since "clear ... ca-certificate" asks yes or no.';

function urlWord(url: string): string {
  return word(url, 'the public URL');
}

// The start-up screen: all that one needs to enroll a first device.
import { explain, toPkilabError } from '../../lib/base/errors.js';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import type { CaClient } from '../../lib/contract/index.js';
import type { JunosStep } from '../../lib/contract/junos.js';
import { ownDn } from '../../lib/ldap/names.js';
import { labelledUrls } from '../../lib/protocols/index.js';
import { printable } from '../../lib/runtime/log.js';
import { packageVersion } from '../../lib/runtime/version.js';
import type { LocalCa } from './backing.js';
import type { ServerOptions } from './options.js';
import type { RunningServer } from './server.js';

const LABEL_WIDTH = 20;
const HEADINGS = {
  configuration: 'On the SRX, in configuration mode, then commit:',
  operational: 'In operational mode, one command at a time, with the names of your device:',
};

export async function startupScreen(
  server: RunningServer,
  options: ServerOptions,
  onTerminal: boolean,
): Promise<string[]> {
  const title = `pkilab ${packageVersion()} is ready.${onTerminal ? ' Ctrl-C stops it.' : ''}`;
  const lines = server.local
    ? await labLines(server, server.local, options, onTerminal)
    : frontEndLines(server, options);
  return [title, '', ...lines, ''].map(printable);
}

function row(label: string, value: string): string {
  return `  ${label.padEnd(LABEL_WIDTH)}${value}`;
}

/** Only for ports that were asked for. */
function portRows(
  { url, tlsUrl, extraPorts, ldapPort }: RunningServer,
  authority = '<ca>',
): string[] {
  const ldapUrl = `ldap://${new URL(url).hostname}:${ldapPort}/${ownDn(authority)}`;
  return [
    ...(tlsUrl === undefined ? [] : [row('HTTPS', tlsUrl)]),
    ...(ldapPort === undefined ? [] : [row('LDAP', ldapUrl)]),
    ...(extraPorts.length === 0 ? [] : [row('Extra ports', extraPorts.join(', '))]),
  ];
}

function frontEndLines(server: RunningServer, options: ServerOptions): string[] {
  return [
    row('Services', options.services.join(', ')),
    row('Device port', server.url),
    ...portRows(server),
    row('Metrics', `${server.adminUrl}/metrics`),
    row('CA service', options.caAddress ?? ''),
  ];
}

async function labLines(
  server: RunningServer,
  { admin, adminToken, firstStart, grpcAddress }: LocalCa,
  options: ServerOptions,
  onTerminal: boolean,
): Promise<string[]> {
  // Output that is no terminal is likely kept as a log. It gets only secrets that are news.
  const showsSecrets = onTerminal || firstStart;
  const signsIn = onTerminal || (firstStart && !options.adminToken);
  const fragment = signsIn ? `#token=${encodeURIComponent(adminToken)}` : '';
  const adminRows = [
    row('Console', `${server.adminUrl}/${fragment}`),
    row('API', `${server.adminUrl}/api/v1, gRPC at ${grpcAddress}`),
    row('Data', options.dataDir),
  ];

  const { defaultAuthority } = await admin.getSystem({});
  if (!defaultAuthority) return [row('Device port', server.url), ...portRows(server), ...adminRows];
  const authority = await admin.getAuthority({ name: defaultAuthority });
  const enrollment = showsSecrets
    ? await enrollmentLines(admin, authority)
    : ['', 'For the challenge password and the Junos lines, run: pkilab junos'];
  return [
    ...urlRows(authority),
    ...portRows(server, authority.name),
    ...adminRows,
    '',
    ...authorityRows(authority),
    ...enrollment,
  ];
}

function urlRows({ urls }: AuthorityView): string[] {
  return labelledUrls(urls).map(([label, url]) => row(label, url));
}

function authorityRows({ name, subject, fingerprints }: AuthorityView): string[] {
  const identity = row('Authority', `${name} (${subject})`);
  if (!fingerprints) return [identity];
  const { sha1, md5, sha256 } = fingerprints;
  return [identity, row('SHA-1', sha1), row('MD5', md5), row('SHA-256', sha256)];
}

async function enrollmentLines(admin: CaClient, authority: AuthorityView): Promise<string[]> {
  const { credentials } = await admin.listCredentials({ authority: authority.name });
  const usable = credentials.filter(({ state }) => state === 'active');
  const credential = usable.find(({ name }) => name === 'default') ?? usable[0];
  if (!credential) return ['', 'To enroll a device, run: pkilab device add NAME'];

  const { secret } = await admin.getCredentialSecret({ name: credential.name });
  const password = row('Challenge password', secret);
  try {
    const { steps } = await admin.getCredentialJunos({ credential: credential.name });
    return [password, '', ...junosLines(steps, authority)];
  } catch (error) {
    return [password, '', explain(toPkilabError(error))];
  }
}

/** The steps up to the enrollment, in brief. They set no automatic renewal, so they stop none. */
function junosLines(steps: JunosStep[], { fingerprints }: AuthorityView): string[] {
  const last = steps.findIndex(({ lines }) => lines.join().includes('local-certificate enroll'));
  const shown = steps.slice(0, last + 1).filter(({ lines }) => lines.length > 0);
  const isAbove = (note: string) =>
    Object.values(fingerprints ?? {}).some((each) => note.includes(each));
  const blocks = shown.flatMap(({ mode, notes, lines, afterwards }, index) => {
    const remarks = [
      ...(lines.join().includes('ca-certificate') ? notes.filter((note) => !isAbove(note)) : []),
      ...(mode === 'operational' ? [`After pasting: ${afterwards}`] : []),
    ];
    const block = [
      // Junos takes a line for a comment only if it begins with the sign.
      ...remarks.map((remark) => `# ${remark}`),
      ...lines.filter((line) => !line.includes('auto-re-enrollment')).map((line) => `  ${line}`),
    ];
    return mode === shown[index - 1]?.mode ? block : [HEADINGS[mode], ...block];
  });
  return [
    ...blocks,
    'For automatic renewal, CMPv2 or an SRX that has met another lab, run: pkilab junos',
  ];
}

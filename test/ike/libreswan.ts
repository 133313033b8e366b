// Libreswan as a gateway that answers any peer. Installing it would remove strongSwan, so it runs
// from a package that is unpacked in PKILAB_LIBRESWAN_DIR.
import { createPrivateKey } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isInstalled, needs, skipUnless } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { FAR, succeed, type Side } from './network.js';
import { watchDaemon, type Responder, type ResponderSettings } from './responder.js';

const UNPACKED = process.env.PKILAB_LIBRESWAN_DIR;
const LIBEXEC = join(UNPACKED ?? '/', 'usr/libexec');

export interface LibreswanSettings extends ResponderSettings {
  /** For both sides. Unless given it is `ecdsa` with such a key, and else Libreswan's default. */
  authby?: string;
  /** More lines for the connection. */
  connection?: string[];
  /** More lines for `config setup`, such as `ocsp-enable=yes`. */
  setup?: string[];
}

export type Libreswan = Responder<LibreswanSettings>;

/** Like `needs`. */
export function needsLibreswan() {
  const isUnpacked = UNPACKED !== undefined && isInstalled(join(LIBEXEC, 'ipsec/pluto'));
  const reason =
    'Libreswan is missing: unpack the Debian package libreswan with dpkg -x, ' +
    'and name the folder in PKILAB_LIBRESWAN_DIR';
  return [
    skipUnless(isUnpacked, reason),
    needs('certutil', 'libnss3-tools'),
    needs('openssl', 'openssl'),
  ].every(Boolean);
}

function configurationOf(settings: LibreswanSettings) {
  const section = (title: string, lines: (string | undefined)[]) =>
    [title, ...lines.filter(Boolean)].join('\n\t');
  const isEcdsa = createPrivateKey(settings.key).asymmetricKeyType === 'ec';
  const { authby = isEcdsa ? 'ecdsa' : undefined } = settings;
  const connection = (name: string, address: string) =>
    section(`conn ${name}`, [
      'ikev2=insist',
      `left=${address}`,
      'leftcert=gateway',
      `leftid="${settings.identity ?? '%fromcert'}"`,
      'leftsendcert=always',
      'right=%any',
      `rightid="${settings.peerIdentity ?? '%fromcert'}"`,
      `fragmentation=${settings.fragmentation === false ? 'no' : 'yes'}`,
      authby && `authby=${authby}`,
      settings.proposal && `ike=${settings.proposal}`,
      ...(settings.connection ?? []),
    ]);
  const sections = [
    section('config setup', ['logtime=no', ...(settings.setup ?? [])]),
    connection('ipv4', FAR.ipv4),
    connection('ipv6', FAR.ipv6),
  ];
  return `${sections.join('\n\n')}\n`;
}

async function makeDatabase(side: Side, dir: string, settings: LibreswanSettings) {
  const database = join(dir, 'nss');
  mkdirSync(database);
  const run = (program: string, args: string[], input?: string) =>
    succeed(side, program, args, { cwd: dir, input });
  await run('certutil', ['-N', '-d', database, '--empty-password']);
  for (const [index, pem] of settings.cas.entries()) {
    await run('certutil', ['-A', '-d', database, '-n', `ca-${index}`, '-t', 'CT,,', '-a'], pem);
  }
  writeFileSync(join(dir, 'gateway.pem'), settings.key + settings.certificate);
  await run('openssl', [
    ...['pkcs12', '-export', '-in', 'gateway.pem', '-out', 'gateway.p12'],
    ...['-name', 'gateway', '-passout', 'pass:', '-iter', '1'],
  ]);
  await run('pk12util', ['-i', 'gateway.p12', '-d', database, '-W', '']);
  return database;
}

async function startPluto(side: Side, settings: LibreswanSettings) {
  const dir = scratchDirectory();
  const database = await makeDatabase(side, dir, settings);
  const configuration = join(dir, 'ipsec.conf');
  writeFileSync(configuration, configurationOf(settings));

  // It runs its helpers from a fixed path.
  const script = `mount --bind "$0" /usr/libexec && exec /usr/libexec/ipsec/pluto "$@"`;
  const child = side.spawn('unshare', [
    ...['--mount', 'sh', '-c', script, LIBEXEC, '--config', configuration],
    ...['--nofork', '--stderrlog', '--no-dnssec', '--rundir', dir, '--ipsecdir', dir],
    ...['--nssdir', database, '--secretsfile', '/dev/null'],
  ]);
  const daemon = await watchDaemon(child, /seccomp|helper threads?/);
  const control = ['--ctlsocket', join(dir, 'pluto.ctl')];
  const helper = (name: string, ...args: string[]) =>
    succeed(side, join(LIBEXEC, 'ipsec', name), [...control, ...args]);
  await helper('whack', '--listen');
  await helper('addconn', '--config', configuration, 'ipv4', 'ipv6');
  return { ...daemon, states: () => helper('whack', '--showstates') };
}

/** It must run on the far side of the link. Nothing runs until `load`, which starts it afresh. */
export function startLibreswan(side: Side): Libreswan {
  let pluto: Awaited<ReturnType<typeof startPluto>> | undefined;
  return {
    async load(settings) {
      await pluto?.stop();
      pluto = await startPluto(side, settings);
    },
    listSas: async () => (await pluto!.states()).match(/#\d+: .*STATE_.*/g) ?? [],
    log: () => pluto!.log(),
    forget: () => pluto!.forget(),
    stop: async () => pluto?.stop(),
  };
}

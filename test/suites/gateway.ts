// The strongSwan gateway of examples/strongswan, as a device of a namespaced lab.
import { once } from 'node:events';
import { packagePath } from '../../lib/runtime/package-files.js';
import type { NamespacedLab } from '../ike/namespaced-lab.js';
import { watchDaemon } from '../ike/responder.js';
import { needsStrongswan } from '../ike/strongswan.js';
import { needsNamespaces } from '../support/namespace.js';
import { needs } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';

const PROGRAM = packagePath('examples', 'strongswan', 'gateway.js');
const CHEAP_KEYS = ['--import', packagePath('test', 'support', 'cheap-keys-preload.js')];
const HOOKS = ['enroll', 'trust-successor', 'renew', 'restore'];
const TRIGGER = ['--trigger-percent', '20'];

export interface GatewayOptions {
  /** The authority that it enrolls under and trusts: a root with an RSA key. `lab` unless given. */
  ca?: string;
  /** How long after each issue it renews, such as `3s`. Without this it does not renew in a test. */
  dueIn?: string;
  /** For gateway.js, such as `--never-reload`. */
  flags?: string[];
  /** More for `device add`. */
  deviceFlags?: string[];
}

export type Gateway = Awaited<ReturnType<typeof startGateway>>;

/** Like `needs`. */
export function needsGateway() {
  return [needsNamespaces(), needsStrongswan(), needs('pki', 'strongswan-pki')].every(Boolean);
}

const quoted = (word: string) => `'${word.replaceAll("'", `'\\''`)}'`;

// All gateways share a folder, so that the hooks of any one serve them all.
let sharedDir: string | undefined;
let nextPort = 5001;

/** Adds the device, and resolves once its gateway has enrolled and answers. */
export async function startGateway(lab: NamespacedLab, name: string, options: GatewayOptions = {}) {
  const { ca = 'lab', dueIn, flags = [], deviceFlags = [] } = options;
  const dir = (sharedDir ??= scratchDirectory());
  const port = nextPort++;
  const address = `127.0.0.1:${port}`;
  const subject = ['--subject', `CN=${name}`];
  const [{ secret }, { pem }] = await Promise.all([
    lab.pkilab(
      ...['device', 'add', name, '--ca', ca, ...subject, '--address', address, '--new-key'],
      ...[...TRIGGER, ...(dueIn ? ['--due-in', dueIn] : []), ...deviceFlags],
    ),
    lab.pkilab('ca', 'show', ca),
  ]);

  const args = [
    ...[PROGRAM, 'run', '--dir', dir, '--port', String(port), ...subject, ...TRIGGER],
    ...['--url', `${lab.url}/scep/${ca}`, '--ca', save(pem), ...flags],
  ];
  const env = { PKILAB_DEVICE_SECRET: secret };
  const child = lab.namespace.spawn(process.execPath, [...CHEAP_KEYS, ...args], { env });
  const exited = once(child, 'close');
  const { log, forget } = await watchDaemon(child, /The gateway is ready/);

  const hooks = Object.fromEntries(
    HOOKS.map((hook) => [
      hook,
      [process.execPath, PROGRAM, hook, '--dir', dir].map(quoted).join(' '),
    ]),
  );
  return {
    name,
    port,
    address,
    pid: child.pid!,
    /** Shell commands, by the hook's name. */
    hooks,
    /** The same, for `pkilab test`. */
    hookFlags: HOOKS.flatMap((hook) => ['--hook', `${hook}=${hooks[hook]}`]),
    /** What it and charon have logged since `forget`. */
    log,
    forget,
    /** Resolves to the exit status. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      const [status] = await exited;
      return status as number | null;
    },
  };
}

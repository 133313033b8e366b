// Turns the flags into the devices to run.
import { randomBytes } from 'node:crypto';
import { SECOND } from '../../lib/base/duration.js';
import { explain, PkilabError, toPkilabError } from '../../lib/base/errors.js';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { readKeyFiles, type KeyMaterial } from '../../lib/pkix/key-files/read.js';
import { readKeyLabel, type PrivateKey } from '../../lib/pkix/key-kinds.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { EST_PATH } from '../../simulator/enrollment/est.js';
import { identityFor, NAME_PLACEHOLDER } from '../../simulator/identity.js';
import {
  DEFAULT_BEHAVIOUR,
  type Behaviour,
  type DeviceSettings,
  type Identity,
  type Protocol,
} from '../../simulator/settings.js';
import { isCa } from '../../simulator/trust.js';
import { inputName, readInput, readSecretFile } from '../files.js';
import { UsageError, type Terminal } from '../terminal.js';
import type { SimulateFlags } from './flags.js';
import type { LabDevice } from './lab-run.js';

const DEMONSTRATION_DEVICES = 4;
const DEMONSTRATION_SPREAD = 3 * SECOND;

export interface Plan {
  devices: LabDevice[];
  spread?: number;
}

export async function planFleet(flags: SimulateFlags, terminal: Terminal): Promise<Plan> {
  const count =
    flags.devices ?? (flags.url || flags.keyFile || flags.ip ? 1 : DEMONSTRATION_DEVICES);
  checkFlags(flags, count);
  const privateKey = flags.keyFile ? await readKey(flags.keyFile, terminal) : undefined;
  const behaviour: Behaviour = {
    ...DEFAULT_BEHAVIOUR,
    ...Object.fromEntries(Object.entries(flags).filter(([name]) => name in DEFAULT_BEHAVIOUR)),
    ...(privateKey && { key: PublicKey.of(privateKey).label }),
    ocspUrls: flags.ocspUrl ?? [],
    caCertificates: await readCas(flags.caFile ?? [], terminal),
  };
  const protocols = protocolsFor(flags, behaviour.key);
  checkProtocol(protocols[0], flags);

  // The demonstration shows each protocol with the same key and with a new one.
  const isDemonstration = !flags.url && !flags.protocol && !flags.devices && count > 1;
  const devices = identities({ ...flags, protocol: protocols[0] }, count).map(
    (identity, index) => ({
      ...behaviour,
      ...identity,
      privateKey,
      protocol: protocols[index % protocols.length] ?? protocols[0],
      newKey: behaviour.newKey || (isDemonstration && index >= count / 2),
    }),
  );
  return { devices, spread: flags.spread ?? (isDemonstration ? DEMONSTRATION_SPREAD : undefined) };
}

/** Gives the devices their URL and secret, for a server that is known only by that URL. */
export async function atUrl(
  devices: readonly LabDevice[],
  flags: SimulateFlags & { url: string },
  terminal: Terminal,
): Promise<DeviceSettings[]> {
  const { url, reference, secretFile } = flags;
  const secret = secretFile
    ? await readSecretFile(secretFile, terminal)
    : (flags.secret ?? (terminal.env.PKILAB_SECRET || undefined));
  const protocol = devices[0]?.protocol;
  const needsSecret = protocol === 'cmp' || protocol === 'est' || flags.authorizeBy === 'binding';
  if (!secret && needsSecret) {
    const what = protocol === 'acme' ? 'A binding' : protocol?.toUpperCase();
    throw new UsageError(`${what} needs --secret, --secret-file or PKILAB_SECRET.`);
  }
  return devices.map((device) => ({ ...device, url, secret, reference }));
}

function checkFlags(flags: SimulateFlags, count: number): void {
  if (!flags.url && (flags.secret ?? flags.secretFile ?? flags.reference) !== undefined) {
    throw new UsageError('A secret or reference goes with --url. In a lab the run makes its own.');
  }
  if (count > 1 && flags.keyFile) throw new UsageError('--key-file is for a single device.');
  if (count > 1 && flags.ip) throw new UsageError('--ip is for a single device.');
  if (count > 1 && flags.subject !== undefined && !flags.subject.includes(NAME_PLACEHOLDER)) {
    throw new UsageError(`For several devices, --subject needs ${NAME_PLACEHOLDER} in it.`);
  }
  if (flags.renewAfter !== undefined && (flags.trigger ?? flags.dueIn) !== undefined) {
    throw new UsageError('--renew-after takes the place of --trigger and --due-in.');
  }
}

function checkProtocol(protocol: Protocol, flags: SimulateFlags): void {
  const { url, authorizeBy, challengeAddress, renewalInfo } = flags;
  if (protocol !== 'acme' && (authorizeBy ?? challengeAddress ?? renewalInfo)) {
    throw new UsageError(
      '--authorize-by, --challenge-address and --renewal-info go with --protocol acme.',
    );
  }
  if (protocol === 'est' && url && new URL(url).protocol !== 'https:') {
    throw new UsageError('EST needs an https:// URL, since only TLS hides its password.');
  }
}

function protocolsFor({ protocol, url }: SimulateFlags, key: string): [Protocol, ...Protocol[]] {
  const isRsa = readKeyLabel(key)?.type === 'rsa';
  const suggested = url && protocolAt(new URL(url).pathname, isRsa);
  const chosen = protocol ?? suggested;
  if (chosen === 'scep' && !isRsa) {
    throw new UsageError(`SCEP takes only RSA keys. For ${key}, use --protocol cmp.`);
  }
  if (chosen) return [chosen];
  return isRsa ? ['scep', 'cmp'] : ['cmp'];
}

function protocolAt(path: string, isRsa: boolean): Protocol {
  if (path.includes(EST_PATH)) return 'est';
  if (/\/dir(ectory)?\/?$/.test(path)) return 'acme';
  return /cmp|pkix/i.test(path) || !isRsa ? 'cmp' : 'scep';
}

/** Each run uses new names, or the CA would take its enrollments for early renewals. */
function identities(flags: SimulateFlags, count: number): Identity[] {
  const stem = flags.name ?? `sim-${randomBytes(3).toString('hex')}`;
  const names = Array.from({ length: count }, (_, index) => `${stem}-${index + 1}`);
  try {
    return (count === 1 ? [stem] : names).map((name) => identityFor(name, flags));
  } catch (error) {
    throw new UsageError(explain(toPkilabError(error)));
  }
}

async function readKey(path: string, terminal: Terminal): Promise<PrivateKey> {
  const [key] = (await readMaterial(path, terminal)).privateKeys;
  if (key) return key;
  throw new PkilabError('invalidArgument', `${inputName(path)} holds no private key.`);
}

async function readCas(paths: readonly string[], terminal: Terminal): Promise<Certificate[]> {
  const all: Certificate[] = [];
  for (const path of paths) {
    const cas = (await readMaterial(path, terminal)).certificates.filter(isCa);
    if (cas.length === 0) {
      throw new PkilabError('invalidArgument', `${inputName(path)} holds no CA certificate.`);
    }
    all.push(...cas);
  }
  return all;
}

async function readMaterial(path: string, terminal: Terminal): Promise<KeyMaterial> {
  const content = await readInput(path, terminal);
  return readKeyFiles([content]).catch((thrown: unknown) => {
    const { code, message, hint } = toPkilabError(thrown);
    throw new PkilabError(code, `${inputName(path)}: ${message}`, { hint });
  });
}

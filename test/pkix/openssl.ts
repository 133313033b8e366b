// OpenSSL as the maker of inputs and the judge of outputs.
import { generateKeyPairSync } from 'node:crypto';
import { run } from '../support/programs.js';
import { save } from '../support/scratch.js';

/** Runs a program that has to succeed. */
export async function succeed(program: string, args: string[], input?: string | Buffer) {
  const result = await run(program, args, { input });
  if (result.status !== 0) throw new Error(`${program} ${args.join(' ')}: ${result.stderr}`);
  return result;
}

/** Takes `x509 -noout` as one string, and then the arguments that may hold spaces. */
export function openssl(words: string, args: string[] = [], input?: string | Buffer) {
  return succeed('openssl', [...words.split(' '), ...args], input);
}

/** A private key as PEM: a curve such as `P-256`, or the size of an RSA key. */
export function newKey(kind: string | number = 'P-256', paramEncoding?: 'explicit') {
  const { privateKey } =
    typeof kind === 'number'
      ? generateKeyPairSync('rsa', { modulusLength: kind })
      : generateKeyPairSync('ec', { namedCurve: kind, paramEncoding });
  return privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
}

export interface RequestOptions {
  key?: string;
  /** As `-addext` takes them. */
  extensions?: string[];
  args?: string[];
}

export async function newRequest(subject: string, options: RequestOptions = {}) {
  const { key = newKey(), extensions = [], args = [] } = options;
  const added = extensions.flatMap((extension) => ['-addext', extension]);
  const given = ['-key', save(key), '-subj', subject, ...added, ...args];
  return (await openssl('req -new -utf8', given)).stdout;
}

export const CA_EXTENSIONS = [
  'basicConstraints=critical,CA:TRUE',
  'keyUsage=critical,keyCertSign,cRLSign',
];

export interface OutsideCa {
  key: string;
  pem: string;
}

/** Signs a request: with the extensions given, or else with those that it asks for. */
export async function signOutside(
  csr: string,
  issuer: { key: string; pem?: string },
  extensions?: string[],
  days = 3650,
) {
  const key = save(issuer.key);
  const signer = issuer.pem ? ['-CA', save(issuer.pem), '-CAkey', key] : ['-key', key];
  const content = extensions
    ? ['-extfile', save(extensions.join('\n'))]
    : ['-copy_extensions', 'copyall'];
  return (await openssl(`x509 -req -days ${days}`, [...signer, ...content], csr)).stdout;
}

/** A CA that pkilab had no part in: a root, unless it is given a parent. */
export async function newOutsideCa(
  subject: string,
  options: { parent?: OutsideCa; key?: string; extensions?: string[] } = {},
): Promise<OutsideCa> {
  const { key = newKey(), parent = { key }, extensions = CA_EXTENSIONS } = options;
  return { key, pem: await signOutside(await newRequest(subject, { key }), parent, extensions) };
}

export async function textOf(pem: string | undefined) {
  return (await openssl('x509 -noout -text', [], pem)).stdout;
}

/** Each extension as OpenSSL prints it, on one line: `{'Key Usage': 'critical CRL Sign'}`. */
export async function extensionsOf(pem: string | undefined) {
  const [, section] = (await textOf(pem)).split('X509v3 extensions:');
  const lists = section.matchAll(/^ {12}(?:X509v3 )?(\S[^:\n]*): ?(.*(?:\n {14}.*)+)/gm);
  return Object.fromEntries(
    [...lists].map(([, name, value]) => [name, value.replace(/\s+/g, ' ').trim()]),
  );
}

export function derOf(pem: string) {
  return Buffer.from(pem.replace(/-----[^-]+-----/g, ''), 'base64');
}

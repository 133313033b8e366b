// A lab for each file, and three validators that we did not write.
import { createPrivateKey } from 'node:crypto';
import { afterAll, beforeAll, expect } from 'vitest';
import { newRequest, openssl, type RequestOptions } from '../pkix/openssl.js';
import { startLab, type Lab, type LabOptions } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { save } from '../support/scratch.js';

export let lab: Lab;

export function useLab(options: LabOptions = {}) {
  const programs = [
    needs('openssl', 'openssl'),
    needs('certtool', 'gnutls-bin'),
    needs('pki', 'strongswan-pki'),
  ];
  if (programs.includes(false)) return;
  beforeAll(async () => void (lab = await startLab(options)));
  afterAll(() => lab?.stop());
}

type Given<Operation extends 'createAuthority' | 'issueCertificate'> = Partial<
  Parameters<Lab['api'][Operation]>[0]
>;

/** ECDSA unless given, since such a key takes no time to make. */
export function createCa(name: string, given: Given<'createAuthority'> = {}) {
  return lab.api.createAuthority({
    name,
    subject: `O=Example,CN=${name}`,
    key: 'ec-p256',
    ...given,
  });
}

export interface IssueOptions extends Given<'issueCertificate'>, RequestOptions {
  subject?: string;
}

export async function issue(authority: string, options: IssueOptions = {}) {
  const { subject = '/O=Example/CN=gw1', profile, lifetime } = options;
  const csr = options.csr ?? (await newRequest(subject, options));
  return lab.api.issueCertificate({ authority, csr, profile, lifetime });
}

export async function chainOf(name: string) {
  return (await lab.api.getAuthority({ name })).chain;
}

/** `OK`, or why not. The path starts with the end entity, and only its last member is trusted. */
export async function opensslVerdict(path: string[], flags: string[] = []) {
  const [leaf, ...above] = path;
  const anchor = ['-trusted', save(above.pop()!)];
  const between = above.length > 0 ? ['-untrusted', save(above.join(''))] : [];
  const args = ['verify', '-x509_strict', ...flags, ...anchor, ...between];
  const { status, stderr } = await run('openssl', args, { input: leaf });
  return status === 0 ? 'OK' : (/lookup: (.*)/.exec(stderr)?.[1] ?? stderr);
}

export async function gnutlsVerdict(path: string[], flags: string[] = []) {
  const args = ['--verify', ...flags, '--load-ca-certificate', save(path.at(-1)!)];
  const { status, stdout, stderr } = await run('certtool', args, {
    input: path.slice(0, -1).join(''),
  });
  return status === 0 ? 'OK' : (/Chain verification output: (.*)/.exec(stdout)?.[1] ?? stderr);
}

/** strongSwan follows a path to a self-signed certificate, and fetches nothing unless told to. */
async function strongswanVerdict([leaf, ...above]: string[]) {
  const cas = above.flatMap((pem) => ['--cacert', save(pem)]);
  const { stdout, stderr } = await run('pki', ['--verify', '--in', save(leaf), ...cas]);
  return stdout.includes('certificate trusted, lifetimes valid') ? 'OK' : stdout + stderr;
}

export async function expectTrusted(path: string[]) {
  const judges = [opensslVerdict, gnutlsVerdict, strongswanVerdict];
  expect(await Promise.all(judges.map((judge) => judge(path)))).toEqual(['OK', 'OK', 'OK']);
}

/** Issues a certificate, and has all three validate it up to the root. */
export async function issueTrusted(authority: string, options: IssueOptions = {}) {
  const certificate = await issue(authority, options);
  await expectTrusted([certificate.pem, ...(await chainOf(certificate.authority))]);
  return certificate;
}

export async function expectRefusal(call: Promise<unknown>, code: string, cause: string) {
  await expect(call).rejects.toMatchObject({ code, message: expect.stringContaining(cause) });
}

/** The flags with which OpenSSL checks a path against the CRLs that these authorities serve. */
export async function crlFlags(...names: string[]) {
  const download = async (name: string) => (await fetch(`${lab.url}/crl/${name}.pem`)).text();
  const crls = await Promise.all(names.map(download));
  return ['-crl_check_all', '-CRLfile', save(crls.join(''))];
}

/** The status that OpenSSL gets from the responder, in an answer that it has verified. */
export async function ocspStatus(authority: string, pem: string) {
  const chain = await chainOf(authority);
  const files = ['-issuer', save(chain[0]), '-cert', save(pem), '-CAfile', save(chain.join(''))];
  const { stdout, stderr } = await openssl('ocsp', [
    ...files,
    '-url',
    `${lab.url}/ocsp/${authority}`,
  ]);
  expect(stderr).toContain('Response verify OK');
  return /: (good|revoked|unknown)$/m.exec(stdout)?.[1];
}

/** Every row of every table, with bytes in hex, and the log. */
export async function everythingKept() {
  const sql = lab.database;
  const tables = await sql`select tablename from pg_tables where schemaname = current_schema()`;
  const lines = [...lab.logs];
  for (const { tablename } of tables) {
    const rows = await sql`select whole::text from ${sql(tablename)} as whole`;
    lines.push(...rows.map(({ whole }) => whole));
  }
  return lines.join('\n');
}

/** In hex, the number that every unencrypted form of a private key contains. */
export function secretNumberOf(key: string) {
  return Buffer.from(createPrivateKey(key).export({ format: 'jwk' }).d!, 'base64url').toString(
    'hex',
  );
}

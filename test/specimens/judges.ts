// Asks `pkilab verify` and OpenSSL what they make of a specimen, with status fetched from the lab.
import { X509Certificate } from 'node:crypto';
import type { Report } from '../../cli/verify/report.js';
import type { SpecimenView } from '../../lib/contract/specimens.js';
import { readCertificatesIn } from '../../lib/pkix/path/files.js';
import { certificatePem, toPem } from '../../lib/pkix/pem.js';
import { startCli } from '../support/cli.js';
import { run } from '../support/programs.js';
import { save } from '../support/scratch.js';

export type Files = Pick<SpecimenView, 'certificatePem' | 'chainPem' | 'rootPem'>;

export async function verifyReport(files: Files, ...flags: string[]): Promise<Report> {
  const chain = files.chainPem ? ['--chain', save(files.chainPem)] : [];
  const trust = ['--ca', save(files.rootPem), ...chain];
  const line = ['verify', save(files.certificatePem), ...trust, '--online', '--json', ...flags];
  const { stdout, stderr } = await startCli(line).ended;
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout);
}

/** Every rule that is broken, once for each time. */
export async function brokenRules(files: Files, ...flags: string[]) {
  return (await verifyReport(files, ...flags)).failures.map(({ rule }) => rule);
}

export const read = (pem: string) => (pem ? readCertificatesIn(Buffer.from(pem), 'a test') : []);

export async function download(url: string) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`${url}: ${response.status} ${await response.text()}`);
  return Buffer.from(await response.arrayBuffer());
}

/** What `openssl verify` objects to, as `depth: message`, given the CRLs that the chain names. */
export async function opensslErrors(files: Files, ...flags: string[]) {
  const urls = read(files.certificatePem + files.chainPem)
    .flatMap(({ crlPoints }) => crlPoints)
    .flatMap(({ names }) => names.map(({ content }) => String(content)));
  const crls = await Promise.all(urls.map(async (url) => toPem('X509 CRL', await download(url))));
  const { stdout, stderr } = await run('openssl', [
    ...['verify', '-no-CApath', '-no-CAstore', '-CAfile', save(files.rootPem)],
    ...(files.chainPem ? ['-untrusted', save(files.chainPem)] : []),
    ...(crls.length > 0 ? ['-CRLfile', save(crls.join(''))] : []),
    ...flags,
    save(files.certificatePem),
  ]);
  const errors = [...stderr.matchAll(/^error \d+ at (\d+) depth lookup: (.*)$/gm)];
  if (errors.length === 0 && !stdout.endsWith(': OK\n')) throw new Error(stderr);
  return errors.map(([, depth, message]) => `${depth}: ${message}`);
}

/** What `openssl ocsp` is told by the responder at `url`, once it has checked the signature. */
export async function opensslStatus(pem: string, issuerPem: string, url: string) {
  const issuer = save(issuerPem);
  const question = ['-issuer', issuer, '-cert', save(pem), '-url', url];
  // The issuer is trusted as it is, defects and all, and so is a responder that it certified.
  const trust = ['-VAfile', issuer, '-CAfile', issuer, '-partial_chain'];
  const { stdout, stderr } = await run('openssl', ['ocsp', ...question, ...trust]);
  if (stderr !== 'Response verify OK\n') throw new Error(stderr + stdout);
  return /: (good|revoked|unknown)$/m.exec(stdout)?.[1];
}

/** The specimen's own certificates from the leaf up, each with its issuer's. */
export function linksOf({ certificatePem: leaf, cas }: SpecimenView, parentPem: string) {
  const pems = [leaf, ...cas.map(({ pem }) => pem), parentPem];
  return pems
    .slice(0, -1)
    .map((pem, index) => ({ pem, issuerPem: pems[index + 1]! }))
    .filter(({ pem }) => new X509Certificate(pem).issuer !== new X509Certificate(pem).subject);
}

/** A `damaged-encoding` with its first byte put right. */
export function mended(pem: string) {
  const der = Buffer.from(pem.replace(/-----.*-----/g, ''), 'base64');
  return certificatePem(der.fill(0x30, 0, 1));
}

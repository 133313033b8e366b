// Java and NSS, which choose a CRL by its issuer's name and not by its key.
import { join } from 'node:path';
import { expect } from 'vitest';
import { needs, run } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';

export const needsJava = () => needs('javac', 'default-jdk-headless');
export const needsNss = () => needs('crlutil', 'libnss3-tools');

type JavaCase = { pem: string; roots: string[] } & ({ crl: Buffer } | { ocsp: Buffer });

/** For each case `OK`, or a reason such as `REVOKED`. One run takes them all, since Java starts slowly. */
export async function askJava(cases: JavaCase[]) {
  const files = cases.map((each) => {
    const status = 'crl' in each ? save(each.crl, 'crl') : save(each.ocsp, 'ocsp');
    return [save(each.pem), save(each.roots.join('')), status].join(':');
  });
  const source = join(import.meta.dirname, 'PkixValidator.java');
  const { status, stdout, stderr } = await run('java', [
    '-XX:TieredStopAtLevel=1',
    source,
    ...files,
  ]);
  expect(status, stderr).toBe(0);
  return stdout.trim().split('\n');
}

/** An NSS database that trusts these roots. It keeps one CRL for each name. */
export async function nssTrusting(...roots: string[]) {
  const database = ['-d', `sql:${scratchDirectory()}`];
  async function tool(program: string, ...args: string[]) {
    const { status, stdout, stderr } = await run(program, [...database, ...args]);
    return status === 0 ? 'OK' : stdout + stderr;
  }
  expect(await tool('certutil', '-N', '--empty-password')).toBe('OK');
  for (const [index, root] of roots.entries()) {
    const added = await tool(
      'certutil',
      '-A',
      '-n',
      `root${index}`,
      '-t',
      'CT,,',
      '-i',
      save(root),
    );
    expect(added).toBe('OK');
  }
  return {
    /** `OK`, or why NSS refuses the CRL. */
    load: (crl: Buffer, ...flags: string[]) =>
      tool('crlutil', '-I', ...flags, '-i', save(crl, 'crl')),
    /** For each certificate `valid`, or why not. One process checks them all, in this order. */
    async verify(...certificates: { serial: string; pem: string }[]) {
      const commands = certificates.map(({ serial, pem }) => [
        `-A -n ${serial} -t ,, -i ${save(pem)}`,
        `-V -n ${serial} -u C`,
      ]);
      const batch = save(commands.flat().join('\n') + '\n', 'txt');
      const { stdout } = await run('certutil', [...database, '-B', '-i', batch]);
      return [...stdout.matchAll(/certificate is (?:invalid: )?(.*)/g)].map(([, result]) => result);
    },
  };
}

export const NSS_REVOKED = "Peer's Certificate has been revoked.";

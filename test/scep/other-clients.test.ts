import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { needs, run } from '../support/programs.js';
import { save, scratchDirectory } from '../support/scratch.js';
import { verifiedNames } from './openssl.js';

needs('openssl', 'openssl');
const lab = labForFile();

test('Bouncy Castle enrolls in BER, and verifies and opens the reply', async () => {
  const jars = ['bcprov', 'bcutil', 'bcpkix'].map((name) => `/usr/share/java/${name}.jar`);
  needs('javac', 'default-jdk-headless');
  needs(jars[2], 'libbcpkix-java');
  const source = fileURLToPath(new URL('BouncyCastleClient.java', import.meta.url));
  const args = [`${lab.url}/scep/lab`, save(lab.caPem), lab.password];
  const { stdout, stderr } = await run('java', [
    '-XX:TieredStopAtLevel=1',
    '-cp',
    jars.join(':'),
    source,
    ...args,
  ]);

  expect(stdout, stderr).toContain('BEGIN CERTIFICATE');
  expect(await verifiedNames(stdout, lab.caPem)).toContain('CN = bouncy');
  const indefiniteLength = Buffer.of(0x30, 0x80);
  expect((await lastExchange(lab, 'scep')).request.bytes!.subarray(0, 2)).toEqual(indefiniteLength);
});

describe('scepclient', () => {
  needs('scepclient', 'scep');

  async function scepclient(directory: string, name: string, password: string) {
    const certificate = join(directory, 'client.pem');
    const { status, stdout, stderr } = await run('scepclient', [
      ...['-server-url', `${lab.url}/scep/lab`, '-cn', name, '-challenge', password],
      ...['-private-key', join(directory, 'client.key'), '-certificate', certificate],
    ]);
    return status === 0 ? readFileSync(certificate, 'utf8') : stdout + stderr;
  }

  test.each([false, true])('enrolls and renews, where useRa is %s', async (useRa) => {
    await lab.api.updateAuthority({ name: 'lab', scep: { useRa } });
    const directory = scratchDirectory();
    const first = await scepclient(directory, `go-${useRa}`, lab.password);
    const names = await verifiedNames(first, lab.caPem);
    expect(names).toContain(`CN = go-${useRa}`);

    const second = await scepclient(directory, `go-${useRa}`, lab.password);
    expect(second).not.toBe(first);
    expect(await verifiedNames(second, lab.caPem)).toBe(names);
    expect((await lastExchange(lab, 'scep')).summary).toMatch(/^renewed/);
  });

  test('reads the failInfo of a refusal', async () => {
    expect(await scepclient(scratchDirectory(), 'go', 'not-the-password')).toContain('badRequest');
  });
});

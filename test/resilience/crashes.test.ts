import { randomInt } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { MINUTE } from '../../lib/base/duration.js';
import { restClient } from '../../lib/client/rest.js';
import { readPostmaster } from '../../lib/store/embedded/cluster.js';
import { serve } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { freePort, scratchDirectory } from '../support/scratch.js';
import { startMixedLoad } from './mixed-load.js';
import { fetchCrl, ocspStatus } from './status.js';

const SERVER_KILLS = 20;

/** The postmaster and every backend, so that nothing is left to write out what it holds. */
async function killPostgres(dataDir: string) {
  const { pid } = readPostmaster(join(dataDir, 'postgres'));
  const backends = (await run('pgrep', ['--parent', String(pid)])).stdout.match(/\d+/g) ?? [];
  for (const each of [pid, ...backends.map(Number)]) {
    try {
      process.kill(each, 'SIGKILL');
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
}

test('nothing acknowledged is lost to kill -9', { timeout: 10 * MINUTE }, async () => {
  needs('pgrep', 'procps');
  const dataDir = scratchDirectory();
  const args = ['--port', await freePort(), '--admin-port', await freePort()].map(String);
  let server = await serve({ dataDir, args });
  onTestFinished(() => server.stop());
  const { url, password } = server;
  const api = restClient({ server: server.adminUrl, token: server.token });
  const load = await startMixedLoad({ url, password, api });
  onTestFinished(load.stop);
  const { ledger } = load;

  /** Every kind of client has been served again, so that the next kill lands among them. */
  async function untilRandomMoment() {
    const before = { ...ledger.acknowledged };
    const idle = () =>
      Object.keys(before).filter((name) => ledger.acknowledged[name] === before[name]);
    await expect.poll(idle).toEqual([]);
    await sleep(randomInt(200));
  }

  for (let round = 1; round <= SERVER_KILLS; round++) {
    await untilRandomMoment();
    if (round % 5 === 0) {
      await killPostgres(dataDir);
      await expect.poll(() => server.output.stderr).toContain('The embedded Postgres is back.');
      await untilRandomMoment();
    }
    const killed = server.stop('SIGKILL');
    if (round % 3 === 0) await killPostgres(dataDir);
    await killed;
    expect(server.output.stderr).not.toContain('Unexpected failure');
    server = await serve({ dataDir, args });
  }
  await untilRandomMoment();
  await load.stop();

  const stored = new Map();
  let pageToken;
  do {
    const page = await api.searchCertificates({ pageSize: 1000, pageToken });
    for (const certificate of page.certificates) {
      expect(stored.has(certificate.serial)).toBe(false);
      stored.set(certificate.serial, certificate);
    }
    pageToken = page.nextPageToken;
  } while (pageToken);

  expect(ledger.lies).toEqual([]);
  const lost = [...ledger.certificates].filter(([serial, pem]) => stored.get(serial)?.pem !== pem);
  expect(lost).toEqual([]);
  const { serials: listed } = await fetchCrl(url);
  for (const serial of ledger.revoked) {
    const status = await ocspStatus(url, load.ca, serial);
    expect([stored.get(serial).status, status, listed.has(serial)]).toEqual([
      'revoked',
      'revoked',
      true,
    ]);
  }
  for (const [index, crl] of ledger.crls.slice(1).entries()) {
    const before = ledger.crls[index];
    if (crl.content !== before.content) expect(crl.number).toBeGreaterThan(before.number);
  }
});

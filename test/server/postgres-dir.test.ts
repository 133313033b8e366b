// Which build of Postgres runs a data directory.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../../lib/base/clock.js';
import { explain } from '../../lib/base/errors.js';
import { createLogger } from '../../lib/runtime/log.js';
import { connect } from '../../lib/store/database.js';
import { findBuilds, usualFolders } from '../../lib/store/embedded/builds.js';
import { EmbeddedPostgres } from '../../lib/store/embedded/postgres.js';
import { DEBIAN_PROGRAMS, needsDebianPostgres } from '../deployment/debian-postgres.js';
import { cliFor, startCli } from '../support/cli.js';
import { ON_LOOPBACK, pkilab, serve } from '../support/process.js';
import { scratchDirectory } from '../support/scratch.js';

const conda = process.env.PKILAB_TEST_POSTGRES_17;

function folderWith(script: string, programs = ['postgres', 'initdb']) {
  const folder = scratchDirectory();
  for (const program of programs) {
    writeFileSync(join(folder, program), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  }
  return folder;
}

/** An install that tells its version, and can do nothing else. */
const pretending = (version: string) =>
  folderWith(`[ "$1" = --version ] && echo "postgres (PostgreSQL) ${version}" && exit
    echo "FATAL:  could not load library" >&2; exit 1`);

function dataDirectoryOf(major: string) {
  const dataDir = scratchDirectory();
  mkdirSync(join(dataDir, 'postgres'));
  writeFileSync(join(dataDir, 'postgres', 'PG_VERSION'), `${major}\n`);
  return dataDir;
}

describe('the search', () => {
  test("takes the PATH, then the packagers' folders with the newest first", () => {
    const root = scratchDirectory();
    const places = [
      'opt/homebrew/opt/postgresql@18',
      'usr/pgsql-17',
      'usr/lib/postgresql/16',
      'usr/lib/postgresql/9',
    ];
    for (const place of [...places, 'opt/homebrew/opt/libpq']) {
      mkdirSync(join(root, place), { recursive: true });
    }
    expect(usualFolders({ PATH: '/conda/bin:.::bin' }, root)).toEqual([
      '/conda/bin',
      ...places.map((place) => join(root, place, 'bin')),
    ]);
  });

  test('passes over what cannot run a lab, and ends with the packaged one', async () => {
    const [fifteen, seventeen] = [pretending('15.4'), pretending('17.2 (Homebrew)')];
    const links = scratchDirectory();
    symlinkSync(join(fifteen, 'postgres'), join(links, 'postgres'));
    const clientOnly = folderWith('exit 1', ['psql', 'initdb']);
    const [broken, beta] = [folderWith('exit 127'), pretending('19beta1')];
    const folders = [clientOnly, broken, pretending('14.9'), beta, links, fifteen, seventeen];

    expect(await findBuilds({ folders })).toEqual({
      builds: [
        { origin: 'installed', programs: fifteen, major: 15 },
        { origin: 'installed', programs: seventeen, major: 17 },
        expect.objectContaining({ origin: 'packaged', major: 17 }),
      ],
      broken: [expect.stringContaining(broken), expect.stringContaining(beta)],
    });
    const { builds } = await findBuilds({ folders, needs: { major: 17 } });
    expect(builds).toMatchObject([{ programs: seventeen }, { origin: 'packaged' }]);
  });
});

describe('a start', () => {
  async function start(directory: string, searchFolders: string[]) {
    const logs: string[] = [];
    const log = createLogger({ format: 'text', clock: systemClock, write: (it) => logs.push(it) });
    const settings = { fsync: 'off' };
    const postgres = await EmbeddedPostgres.start({ directory, searchFolders, log, settings });
    const database = connect(postgres.url, { max: 1 });
    const stop = () => database.end().then(() => postgres.stop());
    onTestFinished(stop);
    return { build: postgres.build, database, logs, stop };
  }

  async function expectUsualLocale(database) {
    const [row] = await database`
      select 'MÜNCHEN' ilike 'münchen' as folds,
        array(select unnest(array['b', 'é', 'a-z', 'B', 'ab']) order by 1) as sorted`;
    expect(row).toEqual({ folds: true, sorted: ['B', 'a-z', 'ab', 'b', 'é'] });
  }

  test('falls back on the packaged build if an installed one fails, and says so', async () => {
    const directory = scratchDirectory();
    const broken = pretending('17.2');
    // It makes a cluster of its own version, and then cannot run it.
    const halfWorking = pretending('15.4');
    writeFileSync(join(halfWorking, 'initdb'), '#!/bin/sh\necho 15 > "${1#*=}/PG_VERSION"\n');
    const passedOver = (folder: string, failure: string) =>
      expect.stringMatching(`passed over. ${folder}: .*${failure}.*library`);

    const first = await start(directory, [broken, halfWorking]);
    expect(first.build.origin).toBe('packaged');
    expect(first.logs).toEqual([
      passedOver(broken, 'could not be set up'),
      passedOver(halfWorking, 'did not start'),
    ]);
    await expectUsualLocale(first.database);
    await first.database`create table kept ()`;
    await first.stop();

    const second = await start(directory, [broken, halfWorking]);
    expect(second.logs).toEqual([passedOver(broken, 'did not start')]);
    expect(await second.database`select from kept`).toHaveLength(0);
  });

  test("on Debian's build sorts and searches alike, and then needs that version", async () => {
    needsDebianPostgres();
    const directory = scratchDirectory();
    const { build, database, stop } = await start(directory, [DEBIAN_PROGRAMS]);
    expect(build).toMatchObject({ origin: 'installed', programs: DEBIAN_PROGRAMS });
    await expectUsualLocale(database);
    // As if the lab had been made by a build with more extensions.
    await database`create extension pg_trgm`;
    await database`update pg_extension set extname = 'absent' where extname = 'pg_trgm'`;
    await stop();
    await expect(start(directory, [DEBIAN_PROGRAMS])).rejects.toThrow('needs the extension absent');

    writeFileSync(join(directory, 'postgres', 'PG_VERSION'), '16\n');
    expect(await start(directory, [pretending('18.1')]).catch(explain)).toMatch(
      new RegExp(`needs Postgres 16, and none .* Debian's postgresql-16, .* in ${DEBIAN_PROGRAMS}`),
    );
  });
});

describe('a lab', () => {
  /** Starts a server, adds one more device, and says what the lab holds and what ran it. */
  async function visit(dataDir: string, env: Record<string, string>) {
    const server = await serve({ dataDir, env });
    try {
      const cli = cliFor(server);
      const count = (await cli.json('device list')).devices.length + 1;
      await cli.ok(`device add gw${count}.example.net`);
      return { count, postgres: /Postgres +(.*)/.exec(await cli.ok('status'))?.[1] };
    } finally {
      await server.stop();
    }
  }
  const first = (folder: string) => ({ PATH: `${folder}:${process.env.PATH}` });
  const PACKAGED = { PKILAB_POSTGRES_DIR: 'packaged' };

  test('is made on an installed build, and moves to another version by a backup', async () => {
    needsDebianPostgres();
    const [from, to] = [scratchDirectory(), scratchDirectory()];
    expect((await visit(from, first(DEBIAN_PROGRAMS))).postgres).toMatch(
      new RegExp(`^\\d+\\.\\d+ \\(Debian .*\\), installed in ${DEBIAN_PROGRAMS}$`),
    );
    const { bytes } = await startCli(['backup', '-', '--data-dir', from]).ended;
    const restore = startCli(['restore', '-', '--data-dir', to], { input: bytes, env: PACKAGED });
    expect(await restore.ended).toMatchObject({ status: 0 });

    const PKILAB_MASTER_KEY = readFileSync(join(from, 'master.key'), 'utf8');
    expect(await visit(to, { ...PACKAGED, PKILAB_MASTER_KEY })).toEqual({
      count: 2,
      postgres: expect.stringMatching(/^17\.\d+, the copy from npm$/),
    });
  });

  test.runIf(conda)('moves between the packaged build and an installed 17', async () => {
    const dataDir = scratchDirectory();
    const made = await visit(dataDir, PACKAGED);
    expect(await visit(dataDir, first(join(conda!, 'bin')))).toEqual({
      count: 2,
      postgres: expect.stringContaining(`installed in ${conda}`),
    });
    expect(await visit(dataDir, PACKAGED)).toEqual({ ...made, count: 3 });
  });
});

describe('--postgres-dir', () => {
  test.each([
    ['no programs', scratchDirectory, 'does not hold the programs postgres and initdb'],
    ['a broken program', () => folderWith('exit 1'), 'does not answer as Postgres does'],
    ['an old version', () => pretending('14.9'), 'holds Postgres 14, and pkilab needs 15 or later'],
  ])('with %s is refused', async (_, postgresDir, cause) => {
    await expect(findBuilds({ postgresDir: postgresDir(), folders: [] })).rejects.toThrow(cause);
  });

  test("of another version than the data directory's is refused", async () => {
    const env = { ...ON_LOOPBACK, PKILAB_POSTGRES_DIR: pretending('18.1') };
    const args = ['serve', '--data-dir', dataDirectoryOf('17')];
    const { status, stderr } = await pkilab(args, { env });
    expect(status).toBe(1);
    expect(stderr).toMatch(/holds Postgres 18, and the data directory needs 17.*postgresql-17/);
  });
});

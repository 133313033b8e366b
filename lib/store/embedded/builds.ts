// Which build of Postgres runs a data directory: an installed one, or else the one from npm.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { SECOND } from '../../base/duration.js';
import { PkilabError } from '../../base/errors.js';
import { OLDEST_POSTGRES } from '../migrate.js';
import { PACKAGED_MAJOR, packagedPrograms } from './packaged.js';

export const USE_EXTERNAL = 'Or give --database-url, to use a Postgres of your own.';

/** What --postgres-dir takes, in place of a folder, for the build that npm installed. */
export const PACKAGED = 'packaged';

/** Folders that hold a Postgres for each version, off the PATH, and what those are called. */
const VERSIONED_PLACES: [parent: string, name: RegExp][] = [
  ['/usr/lib/postgresql', /^\d+$/],
  ['/usr', /^pgsql-\d+$/],
  ['/opt/homebrew/opt', /^postgresql@\d+$/],
  ['/usr/local/opt', /^postgresql@\d+$/],
  ['/home/linuxbrew/.linuxbrew/opt', /^postgresql@\d+$/],
];

export interface Build {
  origin: 'installed' | 'packaged';
  /** The folder that holds `postgres` and `initdb`. */
  programs: string;
  /** A storage format: no other major version can open its data directories. */
  major: number;
}

/** What an existing cluster says of the Postgres that it needs. */
export interface ClusterNeeds {
  major: number;
  /** The folder of the programs that last ran it. */
  lastPrograms?: string;
}

export interface BuildSearch {
  /** The user's choice, which is then the only one: a folder, or `PACKAGED`. */
  postgresDir?: string;
  /** Undefined for a new cluster, which any build can make. */
  needs?: ClusterNeeds;
  /** Where to look for an installed one, the best first. */
  folders: string[];
}

export interface FoundBuilds {
  /** At least one, the best first. */
  builds: Build[];
  /** What is wrong with each installed one that does not run. */
  broken: string[];
}

export async function findBuilds(search: BuildSearch): Promise<FoundBuilds> {
  const { postgresDir, needs } = search;
  if (postgresDir) return { builds: [await chosenBuild(postgresDir, needs)], broken: [] };

  const servers = search.folders.map(serverProgramsIn).filter((each) => each !== undefined);
  const builds: Build[] = [];
  const broken: string[] = [];
  for (const programs of new Set(servers)) {
    const major = await majorVersionIn(programs);
    if (major === undefined) broken.push(doesNotAnswer(programs));
    else if (major >= OLDEST_POSTGRES) builds.push({ origin: 'installed', programs, major });
  }
  const packaged = packagedBuild();
  if (packaged) builds.push(packaged);

  const fitting = builds.filter(({ major }) => !needs || major === needs.major);
  if (fitting.length === 0) throw noBuild(needs, broken);
  return { builds: fitting, broken };
}

/** The PATH, which shows the user's preference, and then the packagers' places, newest first. */
export function usualFolders(env: NodeJS.ProcessEnv, root = '/'): string[] {
  // A relative entry would run whatever lies in the current folder.
  const onPath = (env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  const versioned = VERSIONED_PLACES.flatMap(([parent, pattern]) =>
    namesIn(join(root, parent))
      .filter((name) => pattern.test(name))
      .map((name) => ({
        folder: join(root, parent, name, 'bin'),
        major: Number(/\d+/.exec(name)?.[0]),
      })),
  );
  return [...onPath, ...versioned.sort((a, b) => b.major - a.major).map(({ folder }) => folder)];
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** Where the server's programs really are. A client-only install has none. */
function serverProgramsIn(folder: string): string | undefined {
  if (!existsSync(join(folder, 'postgres'))) return undefined;
  const programs = dirname(realpathSync(join(folder, 'postgres')));
  return existsSync(join(programs, 'initdb')) ? programs : undefined;
}

async function majorVersionIn(programs: string): Promise<number | undefined> {
  const answer = await promisify(execFile)(join(programs, 'postgres'), ['--version'], {
    env: { PATH: process.env.PATH },
    timeout: 20 * SECOND,
    killSignal: 'SIGKILL',
  }).catch(() => undefined);
  // A beta has no minor version, and its data directories do not open with the release.
  const major = /\(PostgreSQL\) (\d+)\.\d/.exec(answer?.stdout ?? '')?.[1];
  return major === undefined ? undefined : Number(major);
}

function packagedBuild(): Build | undefined {
  const programs = packagedPrograms();
  return programs ? { origin: 'packaged', programs, major: PACKAGED_MAJOR } : undefined;
}

async function chosenBuild(choice: string, needs: ClusterNeeds | undefined): Promise<Build> {
  const build = choice === PACKAGED ? packagedBuild() : await buildIn(choice);
  if (!build) {
    throw new PkilabError('configuration', `npm has installed no Postgres for ${platform()}.`, {
      hint: 'Leave --postgres-dir out, or install pkilab with its optional dependencies.',
    });
  }
  const holds = `${choice === PACKAGED ? "npm's package" : choice} holds Postgres ${build.major}`;
  if (needs && build.major !== needs.major) {
    const message = `${holds}, and the data directory needs ${needs.major}.`;
    throw new PkilabError('configuration', message, { hint: howToGet(needs) });
  }
  if (build.major >= OLDEST_POSTGRES) return build;
  throw unusable(`${holds}, and pkilab needs ${OLDEST_POSTGRES} or later.`);
}

/** `folder` holds the programs, or a `bin` that does. */
async function buildIn(folder: string): Promise<Build> {
  const programs = serverProgramsIn(resolve(folder)) ?? serverProgramsIn(resolve(folder, 'bin'));
  if (!programs) throw unusable(`${folder} does not hold the programs postgres and initdb.`);
  const major = await majorVersionIn(programs);
  if (major === undefined) throw unusable(doesNotAnswer(programs));
  return { origin: 'installed', programs, major };
}

function doesNotAnswer(programs: string): string {
  return `"${join(programs, 'postgres')} --version" does not answer as Postgres does.`;
}

function unusable(message: string): PkilabError {
  const example = `/usr/lib/postgresql/${PACKAGED_MAJOR}/bin`;
  const hint = `Give --postgres-dir a folder such as ${example}. ${USE_EXTERNAL}`;
  return new PkilabError('configuration', message, { hint });
}

function noBuild(needs: ClusterNeeds | undefined, broken: string[]): PkilabError {
  const lack = needs
    ? `The data directory needs Postgres ${needs.major}, and none was found.`
    : `No Postgres ${OLDEST_POSTGRES} or later was found, and npm has installed none for ${platform()}.`;
  const hint = needs
    ? howToGet(needs)
    : `Install one, such as Debian's postgresql, or give its folder to --postgres-dir. ${USE_EXTERNAL}`;
  return new PkilabError('configuration', [lack, ...broken].join(' '), { hint });
}

function howToGet({ major, lastPrograms }: ClusterNeeds): string {
  const packages = `Debian's postgresql-${major}, conda-forge's postgresql=${major} or Homebrew's postgresql@${major}`;
  const last = lastPrograms ? ` It last ran with the one in ${lastPrograms}.` : '';
  return `Install ${packages}, or give --postgres-dir the folder of a Postgres ${major}.${last}`;
}

function platform(): string {
  return `${process.platform}-${process.arch}`;
}

import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PkilabError } from '../../base/errors.js';
import { USE_EXTERNAL, type Build } from './builds.js';
import { linkLibraries } from './packaged.js';

const execute = promisify(execFile);
export const NOBODY = 65534;

export interface Command {
  file: string;
  args: string[];
  env: NodeJS.ProcessEnv;
}

export interface PostgresPrograms {
  build: Build;
  command(program: 'initdb' | 'postgres', args: string[]): Command;
  /** The user id that must own the cluster's files. Undefined unless we are root. */
  owner: number | undefined;
}

interface Disguise {
  prefix: string[];
  owner: number;
}

/** Postgres refuses to run as root, and another user could not enter a 0700 home. */
const ROOT_DISGUISES: Disguise[] = [
  // In a user namespace, root goes by another number and still owns its files.
  { prefix: ['unshare', '--user', `--map-user=${NOBODY}`, `--map-group=${NOBODY}`], owner: 0 },
  // Containers often forbid that, and it opens no other user's home. So: really be `nobody`,
  // but keep the one capability that passes through closed directories.
  {
    prefix: [
      'setpriv',
      `--reuid=${NOBODY}`,
      `--regid=${NOBODY}`,
      '--clear-groups',
      '--securebits=+no_setuid_fixup',
      '--inh-caps=+dac_override',
      '--ambient-caps=+dac_override',
    ],
    owner: NOBODY,
  },
];

/** Finds a way to run the build on the files in `runDirectory`'s parent. */
export async function programsOf(build: Build, runDirectory: string): Promise<PostgresPrograms> {
  const libraries =
    build.origin === 'packaged'
      ? linkLibraries(build.programs, join(runDirectory, 'lib'))
      : undefined;
  const env = { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC', LD_LIBRARY_PATH: libraries };
  const binary = (program: string) => join(build.programs, program);
  const disguise =
    process.getuid?.() === 0 ? await findDisguise(binary('postgres'), runDirectory) : undefined;
  return {
    build,
    owner: disguise?.owner,
    command(program, args) {
      const [file = '', ...rest] = [...(disguise?.prefix ?? []), binary(program), ...args];
      return { file, args: rest, env };
    },
  };
}

export async function runToEnd({ file, args, env }: Command): Promise<void> {
  await execute(file, args, { env, cwd: '/' });
}

async function findDisguise(binary: string, runDirectory: string): Promise<Disguise> {
  for (const disguise of ROOT_DISGUISES) {
    const [file = '', ...args] = disguise.prefix;
    const probe = ['test', '-x', binary, '-a', '-w', `${runDirectory}/..`];
    try {
      await execute(file, [...args, ...probe], { env: { PATH: process.env.PATH } });
      return disguise;
    } catch {
      continue;
    }
  }
  throw new PkilabError(
    'configuration',
    'Postgres does not run as root, and neither unshare nor setpriv can drop root here.',
    { hint: `Run pkilab as an ordinary user, or install util-linux. ${USE_EXTERNAL}` },
  );
}

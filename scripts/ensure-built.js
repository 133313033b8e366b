// Runs before `npm start`, `npm test` and packing, so that each works in a fresh clone. It installs
// and builds only what is out of date, and uses nothing but Node itself. With `--types` it also
// writes the library's declarations, which take seconds and which only a package needs.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = [
  'cli',
  'services',
  'lib',
  'simulator',
  'testbench',
  'library',
  'console',
  'scripts',
];
const SETTINGS = ['package.json', 'package-lock.json', 'tsconfig.json'];

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (!isInstalled()) {
  // The build needs development packages whatever NODE_ENV says, and no package needs its scripts.
  const flags = ['--include=dev', '--include=optional', '--ignore-scripts'];
  // `npm install --global GIT-URL` hands its mode down, and leaves the clone without packages.
  const here = ['--global=false', '--location=project'];
  const quiet = ['--no-audit', '--no-fund', '--loglevel=error'];
  step('Installing packages', 'npm', ['ci', ...flags, ...here, ...quiet]);
}

const sources = digestOfSources();
make('Building', ['scripts/build.js'], 'dist/.sources');
if (process.argv.includes('--types')) {
  const tsc = ['node_modules/typescript/bin/tsc', '--project', 'library/tsconfig.types.json'];
  make('Writing the types', tsc, 'dist/.types');
}

/** `stamp` is a file that tells from which sources it was last made. */
function make(title, args, stamp) {
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === sources) return;
  step(title, process.execPath, args);
  writeFileSync(stamp, sources);
}

/** npm writes its record of node_modules last, so an install that was cut short has none. */
function isInstalled() {
  // A link points at packages that somebody else keeps, and `npm ci` would empty them.
  if (lstatSync('node_modules', { throwIfNoEntry: false })?.isSymbolicLink()) return true;
  if (!existsSync('node_modules/.package-lock.json')) return false;
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional, devOptional }]) =>
      path === '' ||
      installed[path]?.version === version ||
      (!installed[path] && (optional || devOptional)),
  );
}

function packagesIn(lockFile) {
  return JSON.parse(readFileSync(lockFile, 'utf8')).packages;
}

function digestOfSources() {
  const files = SOURCES.filter((folder) => existsSync(folder)).flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const digest = createHash('sha256');
  for (const file of [...SETTINGS, ...files.sort()]) {
    if (statSync(file, { throwIfNoEntry: false })?.isFile()) {
      digest.update(`${file}\0`).update(readFileSync(file));
    }
  }
  return digest.digest('hex');
}

function step(title, program, args) {
  console.error(`${title}…`);
  const { status, error } = spawnSync(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });
  if (status === 0) return;
  console.error(`${title} failed${error ? `: ${error.message}` : ''}.`);
  process.exit(1);
}

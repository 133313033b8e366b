// pkilab as a user installs it. npm runs offline, on the packages that `npm ci` left in its cache.
import { cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { grpcClient } from '../../lib/client/grpc.js';
import { binary, serve } from '../support/process.js';
import { needs, run, testEnvironment } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';
import { scratchDirectory } from '../support/scratch.js';

const PATIENCE = 300_000;

async function succeed(cwd, program, ...args) {
  const env = {
    PATH: join(cwd, 'node_modules', '.bin') + delimiter + testEnvironment().PATH,
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  const { status, stdout, stderr } = await run(program, args, { cwd, env, timeout: PATIENCE });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

/** The project gets our lock file's versions, since npm would want newer ones than it has cached. */
async function install(source) {
  const project = scratchDirectory();
  const { lockfileVersion, packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  const lock = { lockfileVersion, packages: { ...packages, '': {} } };
  writeFileSync(join(project, 'package.json'), '{"type": "module"}');
  writeFileSync(join(project, 'package-lock.json'), JSON.stringify(lock));
  await succeed(project, 'npm', 'install', source);
  expect(existsSync(join(project, 'node_modules', 'esbuild'))).toBe(false);
  return project;
}

async function expectWorkingLab(project) {
  const command = join(project, 'node_modules', '.bin', 'pkilab');
  const server = await serve({ command: [command, 'serve'], cwd: scratchDirectory() });
  onTestFinished(async () => void (await server.stop()));
  const { serial } = await enrolledScepDevice(server);

  const grpc = grpcClient({ address: server.grpcAddress, token: server.token });
  onTestFinished(() => grpc.close());
  expect(await grpc.getCertificate({ authority: 'lab', serial })).toMatchObject({
    status: 'valid',
  });
  expect((await fetch(`${server.adminUrl}/console.js`)).status).toBe(200);
}

/** `flags` say how modules are found. */
async function expectTypes(project, ...flags) {
  cpSync('test/library/consumer.ts', join(project, 'consumer.ts'));
  const strictly = [
    '--noEmit',
    '--strict',
    '--target',
    'es2022',
    '--lib',
    'es2022',
    '--skipLibCheck',
  ];
  await succeed(project, resolve('node_modules/.bin/tsc'), ...strictly, ...flags, 'consumer.ts');
}

async function expectReleasedImports(project) {
  const script = `
    import { runFleet } from 'pkilab/dist/simulator/fleet.js';
    import { simulateInLab } from 'pkilab/dist/cli/simulate/lab-run.js';
    console.log(import.meta.resolve('pkilab/package.json'));`;
  const printed = await succeed(project, process.execPath, '--input-type=module', '-e', script);
  expect(printed).toContain('node_modules/pkilab/package.json');
}

async function expectVitestExample(project) {
  cpSync(join(project, 'node_modules/pkilab/examples/vitest'), project, { recursive: true });
  symlinkSync(resolve('node_modules/vitest'), join(project, 'node_modules', 'vitest'));
  const printed = await succeed(project, resolve('node_modules/.bin/vitest'), 'run', '--no-color');
  expect(printed).toMatch(/Tests +2 passed/);
}

test(
  'installed from npm pack, it enrolls a device, and is a library',
  { timeout: PATIENCE },
  async () => {
    binary();
    const folder = scratchDirectory();
    const packed = await succeed(folder, 'npm', 'pack', '--json', resolve('.'));
    const [{ filename, files }] = JSON.parse(packed);
    const paths = files.map(({ path }) => path);
    expect(paths).toEqual(
      expect.arrayContaining(['proto/pkilab.proto', 'deploy/nginx/pkilab.conf']),
    );
    const unwanted = /^test\/|^(?!examples\/).*(?<!\.d)\.ts$|\.env$/;
    expect(paths.filter((path) => unwanted.test(path))).toEqual([]);

    const project = await install(join(folder, filename));
    await expectWorkingLab(project);
    await expectReleasedImports(project);
    await expectVitestExample(project);
    await expectTypes(project, '--module', 'nodenext');
  },
);

test(
  'installed from a git URL, it enrolls a device, and has types',
  { timeout: PATIENCE },
  async () => {
    needs('git', 'git');
    // A repository of the files as they are now, whether committed or not.
    const repository = scratchDirectory();
    const listed = await succeed('.', 'git', 'ls-files', '-z', '-co', '--exclude-standard');
    for (const path of listed.split('\0').filter(existsSync)) cpSync(path, join(repository, path));
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.net'];
    await succeed(repository, 'git', 'init');
    await succeed(repository, 'git', 'add', '.');
    await succeed(repository, 'git', ...author, 'commit', '--no-gpg-sign', '-m', 'Snapshot');

    const project = await install(`git+file://${repository}`);
    await expectWorkingLab(project);
    await expectTypes(project, '--module', 'esnext', '--moduleResolution', 'bundler');
  },
);

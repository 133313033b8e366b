// pkilab as a user installs it. npm runs offline, on the packages that `npm ci` left in its cache.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { grpcClient } from '../../lib/client/grpc.js';
import { binary, serve } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';
import { scratchDirectory } from '../support/scratch.js';

const PATIENCE = 300_000;

async function succeed(cwd, program, ...args) {
  const env = {
    npm_config_offline: 'true',
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
  const { status, stdout, stderr } = await run(program, args, { cwd, env, timeout: PATIENCE });
  expect(status, stderr).toBe(0);
  return stdout;
}

/** The project gets our lock file's versions, since npm would want newer ones than it has cached. */
async function install(source) {
  const project = scratchDirectory();
  const { lockfileVersion, packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  const lock = { lockfileVersion, packages: { ...packages, '': {} } };
  writeFileSync(join(project, 'package.json'), '{}');
  writeFileSync(join(project, 'package-lock.json'), JSON.stringify(lock));
  await succeed(project, 'npm', 'install', source);
  expect(existsSync(join(project, 'node_modules', 'esbuild'))).toBe(false);
  return join(project, 'node_modules', '.bin', 'pkilab');
}

async function expectWorkingLab(command) {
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

test('installed from npm pack, it enrolls a device', { timeout: PATIENCE }, async () => {
  binary();
  const folder = scratchDirectory();
  const packed = await succeed(folder, 'npm', 'pack', '--json', resolve('.'));
  const [{ filename, files }] = JSON.parse(packed);
  const paths = files.map(({ path }) => path);
  expect(paths).toEqual(expect.arrayContaining(['proto/pkilab.proto', 'deploy/nginx/pkilab.conf']));
  expect(paths.filter((path) => /^test\/|\.ts$|\.env$/.test(path))).toEqual([]);
  await expectWorkingLab(await install(join(folder, filename)));
});

test('installed from a git URL, it enrolls a device', { timeout: PATIENCE }, async () => {
  needs('git', 'git');
  // A repository of the files as they are now, whether committed or not.
  const repository = scratchDirectory();
  const listed = await succeed('.', 'git', 'ls-files', '-z', '-co', '--exclude-standard');
  for (const path of listed.split('\0').filter(existsSync)) cpSync(path, join(repository, path));
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.net'];
  await succeed(repository, 'git', 'init');
  await succeed(repository, 'git', 'add', '.');
  await succeed(repository, 'git', ...author, 'commit', '--no-gpg-sign', '-m', 'Snapshot');
  await expectWorkingLab(await install(`git+file://${repository}`));
});

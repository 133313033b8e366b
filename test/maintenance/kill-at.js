// Loaded into `pkilab` with --import. It kills the process, as a power cut would, at the point that
// KILL_AT names: "before" or "after", then "write FILE", "rename FILE" or "sql TEXT".
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { Socket } from 'node:net';

const [, moment, kind, target] = /^(\w+) (\w+) (.+)$/.exec(process.env.KILL_AT);

function watch(owner, method, isTarget) {
  const original = owner[method];
  owner[method] = function (...args) {
    const isIt = isTarget(...args);
    if (isIt && moment === 'before') process.kill(process.pid, 'SIGKILL');
    const result = original.apply(this, args);
    if (isIt) process.kill(process.pid, 'SIGKILL');
    return result;
  };
}

const isFile = (path) => new RegExp(`/${target}$`).test(path);
if (kind === 'write') watch(fs, 'writeFileSync', isFile);
if (kind === 'rename') watch(fs, 'renameSync', (_, to) => isFile(to));
if (kind === 'sql') watch(Socket.prototype, 'write', (bytes) => bytes.includes(`${target}`));
syncBuiltinESMExports();

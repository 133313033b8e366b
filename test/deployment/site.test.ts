import { expect, onTestFinished, test } from 'vitest';
import { serve, type ServerProcess } from '../support/process.js';
import { needsDebianPostgres } from './debian-postgres.js';
import { startSite } from './site.js';

test('a site that fails to start leaves no server, not even one that was still starting', async () => {
  needsDebianPostgres();
  const started: Promise<ServerProcess>[] = [];
  onTestFinished(async () => {
    for (const server of await Promise.all(started)) await server.stop('SIGKILL');
  });
  const startOnlyTwo: typeof serve = (options) => {
    if (started.length === 2) return Promise.reject(new Error('The port is taken.'));
    started.push(serve(options));
    return started.at(-1)!;
  };

  const stops = [];
  await expect(startSite(stops, startOnlyTwo)).rejects.toThrow('The port is taken.');
  for (const stop of stops.toReversed()) await stop();
  const servers = await Promise.all(started);
  expect(servers.map(({ child }) => child.signalCode)).toEqual(['SIGKILL', 'SIGKILL']);
});

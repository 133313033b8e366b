// The operator's steps in a rollover. Each is handed to the running gateway through a socket.
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { readCertificates } from './certificates.js';

export function variable(name) {
  if (!process.env[name]) throw new Error(`Set the variable ${name}.`);
  return process.env[name];
}

/** What each hook asks of the device, from the variables that `pkilab test` sets. */
export const HOOKS = {
  enroll: () => ({
    step: 'enroll',
    url: variable('PKILAB_SCEP_URL'),
    subject: variable('PKILAB_DEVICE_SUBJECT'),
    secret: variable('PKILAB_DEVICE_SECRET'),
    cas: readCertificates(variable('PKILAB_CA_FILE')),
  }),
  'trust-successor': () => ({
    step: 'trust',
    cas: readCertificates(variable('PKILAB_SUCCESSOR_FILE')),
  }),
  renew: () => ({ step: 'renew' }),
  restore: () => ({ step: 'restore' }),
};

const socketIn = (dir) => join(dir, 'hooks');

export async function serveHooks(dir, device, signal) {
  async function answer(socket) {
    try {
      // Reading to the end must leave the socket open for the answer.
      const request = await json(socket.iterator({ destroyOnReturn: false }));
      await device[request.step](request);
      socket.end('done');
    } catch (error) {
      socket.end(error.message);
    }
  }

  rmSync(socketIn(dir), { force: true });
  // A hook that was interrupted has hung up, which is no reason for the gateway to end.
  const server = createServer({ allowHalfOpen: true }, (socket) =>
    answer(socket.on('error', () => {})),
  );
  await once(server.listen({ path: socketIn(dir), signal }), 'listening');
}

export async function callHook(dir, name) {
  const request = JSON.stringify(HOOKS[name]());
  const answer = await text(connect(socketIn(dir)).end(request));
  if (answer !== 'done') throw new Error(answer || 'The gateway has ended.');
}

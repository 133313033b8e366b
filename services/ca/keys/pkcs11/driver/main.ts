// The driver: a child process for one token. A module that crashes or hangs takes only this process
// with it, and the threads that wait for the token are not the server's.
import { createRequire } from 'node:module';
import { messageOf } from '../../../../../lib/base/errors.js';
import {
  DriverFailure,
  type DriverReply,
  type DriverRequest,
  type FailureReason,
} from '../messages.js';
import type { Cryptoki } from './cryptoki.js';

const loading = loadBinding();
// Each call reports it.
loading.catch(() => undefined);

process.on('message', (request: DriverRequest) => {
  void answer(request).then((reply) => process.send?.(reply, () => undefined));
});

// An ordinary exit would wait for any thread that is stuck in the module.
process.once('disconnect', () => {
  void loading
    .then((cryptoki) => cryptoki.close())
    .finally(() => process.kill(process.pid, 'SIGKILL'));
});

async function loadBinding(): Promise<Cryptoki> {
  let file: string;
  try {
    file = createRequire(import.meta.url).resolve('pkcs11js');
  } catch {
    throw new DriverFailure('bindingMissing');
  }
  try {
    const { Cryptoki } = await import('./cryptoki.js');
    return new Cryptoki();
  } catch {
    // npm may have put it beside pkilab, and must then be run in the project that has both.
    throw new DriverFailure('bindingUnbuilt', file.slice(0, file.lastIndexOf('/node_modules/')));
  }
}

async function answer({ id, name, argument }: DriverRequest): Promise<DriverReply> {
  try {
    const cryptoki = await loading;
    return { id, result: await cryptoki[name](argument as never) };
  } catch (error) {
    if (error instanceof DriverFailure) {
      return { id, failure: { reason: error.reason, detail: error.detail } };
    }
    const detail = messageOf(error);
    const reason = /^CKR_\w+$/.test(detail) ? (detail as FailureReason) : 'other';
    return { id, failure: { reason, detail } };
  }
}

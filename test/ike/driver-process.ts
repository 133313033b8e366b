// Makes the attempts that `driver.ts` asks for, inside a namespace and without privileges.
import { createPrivateKey } from 'node:crypto';
import { explain, toPkilabError } from '../../lib/base/errors.js';
import { attemptIke } from '../../testbench/probes/ike/initiator.js';
import type { Call, Return } from './driver.js';

const NOBODY = 65534;

// A user namespace has no other user to become, and its root is none outside.
if (process.argv.includes('--as-nobody')) {
  process.setgid!(NOBODY);
  process.setuid!(NOBODY);
}

const reply = (message: Return | 'ready') => process.send!(message);

process.on('message', ({ number, plan, key }: Call) => {
  attemptIke({ ...plan, presented: { ...plan.presented, key: createPrivateKey(key) } }).then(
    (attempt) => reply({ number, attempt }),
    (error) => reply({ number, error: explain(toPkilabError(error)) }),
  );
});
reply('ready');

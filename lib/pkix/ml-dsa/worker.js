// A thread of threads.ts. It is JavaScript, since a thread loads its file without a compiler, also
// where the rest runs from source.
import { parentPort } from 'node:worker_threads';
import * as noble from '@noble/post-quantum/ml-dsa.js';

const MOST_TRIES = 8;

const jobs = {
  expand: (dsa, { seed }) => dsa.keygen(seed),

  sign(dsa, { data, secretKey, checkWith }) {
    // Signing is randomized, so a key with slight damage fails only some of the time.
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const signature = dsa.sign(data, secretKey);
      if (!checkWith || dsa.verify(signature, data, checkWith)) return signature;
    }
    throw new Error('The ML-DSA private key is damaged: its signatures do not verify.');
  },
};

parentPort.on('message', ({ implementation, job }) => {
  try {
    parentPort.postMessage({ result: jobs[job.name](noble[implementation], job) });
  } catch (error) {
    parentPort.postMessage({ error });
  }
});

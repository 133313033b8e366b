// Runs `attemptIke` inside a namespace. One process makes all the attempts, to save its start-up.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Attempt, Presented } from '../../testbench/probes/attempt.js';
import type { IkePlan } from '../../testbench/probes/ike/initiator.js';
import type { Side } from './network.js';

export interface Call {
  number: number;
  plan: Omit<IkePlan, 'presented'> & { presented: Omit<Presented, 'key'> };
  /** As PEM, since a key object cannot travel. */
  key: string;
}

export interface Return {
  number: number;
  attempt?: Attempt;
  error?: string;
}

export type Driver = Awaited<ReturnType<typeof startDriver>>;

/** It ends with its namespace. */
export async function startDriver(side: Side) {
  const script = fileURLToPath(new URL('driver-process.ts', import.meta.url));
  const flags = process.getuid?.() === 0 ? ['--as-nobody'] : [];
  const child = side.spawn(process.execPath, ['--import', 'tsx', script, ...flags], {
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    serialization: 'advanced',
  });
  const ended = once(child, 'exit').then((): Omit<Return, 'number'> => {
    return { error: 'The driver ended.' };
  });
  await Promise.race([once(child, 'message'), ended]);

  const waiting: ((answer: Return) => void)[] = [];
  child.on('message', (answer: Return) => waiting[answer.number](answer));

  return {
    /** The user that it runs as, seen from outside. */
    uid: () => Number(/^Uid:\s+(\d+)/m.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))![1]),
    async attempt(plan: Omit<IkePlan, 'signal'>) {
      const { certificate, subject, chain, key } = plan.presented;
      const call: Call = {
        number: waiting.length,
        plan: { ...plan, presented: { certificate, subject, chain } },
        key: key.export({ type: 'pkcs8', format: 'pem' }) as string,
      };
      const answered = new Promise<Return>((resolve) => waiting.push(resolve));
      child.send(call);
      const { attempt, error } = await Promise.race([answered, ended]);
      if (!attempt) throw new Error(error);
      return attempt;
    },
  };
}

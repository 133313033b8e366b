import { PkilabError } from '../../../lib/runtime/errors.js';
import { change, type Ca, type Change } from '../context.js';
import type { Enrollment } from './order.js';

/** Work that must commit with an enrollment, or not at all. */
export type Alongside = (change: Change, enrollment: Enrollment) => Promise<void>;

/** A refusal that is returned is thrown after the commit. One that is thrown rolls back. */
export type Answer = Enrollment | PkilabError;

export async function conclude(
  ca: Ca,
  actor: string,
  decide: (change: Change) => Promise<Answer>,
  alongside: Alongside | undefined,
): Promise<Enrollment> {
  const answer = await change(ca, actor, async (each) => {
    const decided = await decide(each);
    if (!(decided instanceof PkilabError)) await alongside?.(each, decided);
    return decided;
  });
  if (answer instanceof PkilabError) throw answer;
  return answer;
}

import { PkilabError } from '../../../lib/base/errors.js';
import { change, type Ca, type Change } from '../context.js';
import type { Enrollment, Order } from './order.js';

/** Work that must commit with an enrollment, or not at all. */
export type Alongside = (change: Change, enrollment: Enrollment) => Promise<void>;

/** A refusal that is returned is thrown after the commit. One that is thrown rolls back. */
export type Answer = Enrollment | PkilabError;

export async function conclude(
  ca: Ca,
  { protocol }: Pick<Order, 'protocol'>,
  decide: (change: Change) => Promise<Answer>,
  alongside: Alongside | undefined,
): Promise<Enrollment> {
  async function decideAndKeep(each: Change): Promise<Answer> {
    const decided = await decide(each);
    if (!(decided instanceof PkilabError)) await alongside?.(each, decided);
    return decided;
  }
  const answer = await change(ca, protocol, decideAndKeep);
  if (answer instanceof PkilabError) throw answer;
  return answer;
}

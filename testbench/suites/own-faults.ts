// The faults that a case has set. It clears these and no others.
import { SECOND } from '../../lib/base/duration.js';
import type { faultsApi, FaultView } from '../../lib/contract/faults.js';
import type { RequestOf } from '../../lib/contract/operation.js';
import { isEnrollmentProtocol } from '../../lib/protocols/index.js';
import { unlessMissing, type Bench } from '../bench.js';

type FaultRequest = Omit<RequestOf<typeof faultsApi.operations.createFault>, 'for'>;

/** Faults that stand for one, such as the same kind on each enrollment protocol. */
export interface FaultGroup {
  faults: FaultView[];
  hasFired: boolean;
}

/** Somebody may have cleared every fault, so one that is missing is no error. */
export class OwnFaults {
  /** Those that were cleared too. */
  readonly groups: FaultGroup[] = [];
  private readonly standing = new Set<FaultView>();

  constructor(private readonly bench: Bench) {}

  /** Whether a fault stands that could make the device refuse a sound peer. */
  get affectStatus(): boolean {
    return [...this.standing].some(({ protocol }) => !isEnrollmentProtocol(protocol));
  }

  /** They end by themselves after `milliseconds`, in case this process is killed. */
  async set(requests: readonly FaultRequest[], milliseconds: number): Promise<FaultGroup> {
    const group: FaultGroup = { faults: [], hasFired: false };
    this.groups.push(group);
    for (const request of requests) {
      // No signal: a fault whose making was cut short could not be cleared.
      const fault = await this.bench.api.createFault({
        ...request,
        for: `${Math.ceil(milliseconds / SECOND)}s`,
      });
      group.faults.push(fault);
      this.standing.add(fault);
    }
    return group;
  }

  /** Brings `hasFired` up to date. */
  async refresh(): Promise<void> {
    for (const group of this.groups) {
      for (const { id } of group.faults.filter((each) => this.standing.has(each))) {
        group.hasFired ||=
          ((await this.bench.api.getFault({ id }).catch(unlessMissing))?.fired ?? 0) > 0;
      }
    }
  }

  async clear(): Promise<void> {
    await this.refresh();
    for (const fault of this.standing) {
      await this.bench.api.deleteFault({ id: fault.id }).catch(unlessMissing);
      this.standing.delete(fault);
    }
  }
}

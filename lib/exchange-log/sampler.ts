import type { AnyExchange } from '../front-end/exchange.js';
import { EXCHANGE_PROTOCOL_NAMES, type ExchangeProtocol } from '../protocols/index.js';

/** Of each kind of exchange, BURST are kept in a row, and after that PER_SECOND each second. */
export const BURST = 200;
export const PER_SECOND = 10;

type Keep = (exchange: AnyExchange, milliseconds: number, skipped: number) => void;

/** Counts how many more may be kept of one kind: one protocol's failures, or its other exchanges. */
class Lane {
  allowance = BURST;
  /** The addresses that had a failure kept in this second although the allowance was used up. */
  readonly heardFrom = new Set<string>();
  /** The latest exchange that was skipped. It is stored after all, with the count of the others. */
  sample: AnyExchange | undefined;
  sampleMilliseconds = 0;
  passedOver = 0;

  admits({ outcome, request }: AnyExchange): boolean {
    if (this.allowance > 0) {
      this.allowance--;
      return true;
    }
    // A flood from one address must not hide why a request from another address failed.
    if (outcome !== 'failed' || this.heardFrom.size >= PER_SECOND) return false;
    if (this.heardFrom.has(request.source)) return false;
    this.heardFrom.add(request.source);
    return true;
  }
}

const lanes = () => ({ served: new Lane(), failed: new Lane() });

/** Decides which exchanges are kept. Skipping one allocates no memory. */
export class Sampler {
  private readonly lanes = Object.fromEntries(
    EXCHANGE_PROTOCOL_NAMES.map((protocol) => [protocol, lanes()]),
  ) as Record<ExchangeProtocol, ReturnType<typeof lanes>>;
  private readonly allLanes = Object.values(this.lanes).flatMap((pair) => Object.values(pair));

  constructor(private readonly keep: Keep) {}

  offer(exchange: AnyExchange): 'noneLeftOut' | 'oneLeftOut' {
    const milliseconds = performance.now() - exchange.startedAt;
    const { served, failed } = this.lanes[exchange.protocol];
    const lane = exchange.outcome === 'failed' ? failed : served;
    const alwaysKept =
      exchange.isWatched || exchange.fault !== undefined || exchange.budget === 'enrollments';
    if (alwaysKept || lane.admits(exchange)) {
      this.keep(exchange, milliseconds, 0);
      return 'noneLeftOut';
    }
    lane.sample = exchange;
    lane.sampleMilliseconds = milliseconds;
    lane.passedOver++;
    return lane.passedOver > 1 ? 'oneLeftOut' : 'noneLeftOut';
  }

  /** Stores each lane's sample, so that the kept and the skipped exchanges add up to the total. */
  keepSamples(): void {
    for (const lane of this.allLanes) {
      if (lane.sample) this.keep(lane.sample, lane.sampleMilliseconds, lane.passedOver - 1);
      lane.sample = undefined;
      lane.passedOver = 0;
    }
  }

  nextSecond(): void {
    this.keepSamples();
    for (const lane of this.allLanes) {
      lane.allowance = Math.min(BURST, lane.allowance + PER_SECOND);
      lane.heardFrom.clear();
    }
  }
}

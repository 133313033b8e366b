import type { Exchange } from '../front-end/exchange.js';
import { EXCHANGE_PROTOCOL_NAMES, type ExchangeProtocol } from '../protocols/index.js';

/** So many of one kind are kept in a row, and after that so many each second. */
export const BURST = 200;
export const PER_SECOND = 10;

type Keep = (exchange: Exchange, milliseconds: number, skipped: number) => void;

/** The allowance of one kind of exchange. */
class Lane {
  allowance = BURST;
  /** The addresses that have had a failure kept past the allowance, this second. */
  readonly heardFrom = new Set<string>();
  /** The latest that was passed over. It is kept after all, to stand for the others. */
  sample: Exchange | undefined;
  sampleMilliseconds = 0;
  passedOver = 0;

  admits({ outcome, request }: Exchange): boolean {
    if (this.allowance > 0) {
      this.allowance--;
      return true;
    }
    // One address's flood must not hide why another's request failed.
    if (outcome !== 'failed' || this.heardFrom.size >= PER_SECOND) return false;
    if (this.heardFrom.has(request.source)) return false;
    this.heardFrom.add(request.source);
    return true;
  }
}

const lanes = () => ({ served: new Lane(), failed: new Lane() });

/** Decides which exchanges are kept. Passing one over allocates nothing. */
export class Sampler {
  private readonly lanes = Object.fromEntries(
    EXCHANGE_PROTOCOL_NAMES.map((protocol) => [protocol, lanes()]),
  ) as Record<ExchangeProtocol, ReturnType<typeof lanes>>;
  private readonly allLanes = Object.values(this.lanes).flatMap((pair) => Object.values(pair));

  constructor(private readonly keep: Keep) {}

  offer(exchange: Exchange): 'noneLeftOut' | 'oneLeftOut' {
    const milliseconds = performance.now() - exchange.startedAt;
    const { served, failed } = this.lanes[exchange.protocol];
    const lane = exchange.outcome === 'failed' ? failed : served;
    const alwaysKept = exchange.fault !== undefined || exchange.budget === 'enrollments';
    if (alwaysKept || lane.admits(exchange)) {
      this.keep(exchange, milliseconds, 0);
      return 'noneLeftOut';
    }
    lane.sample = exchange;
    lane.sampleMilliseconds = milliseconds;
    lane.passedOver++;
    return lane.passedOver > 1 ? 'oneLeftOut' : 'noneLeftOut';
  }

  /** Accounts for all that were passed over, so that kept and skipped add up to all. */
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

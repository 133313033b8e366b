// What a wait has found.
import type { Evidence, RenewalView } from '../../lib/contract/devices.js';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';

export interface Judgement {
  outcome: 'passed' | 'failed' | 'skipped';
  reason: string;
}

export interface DeviceResult extends Judgement {
  name: string;
  /** Empty for a device that never came to exist. */
  authority: string;
  /** The time from the start of the wait until the device passed or failed. */
  seconds: number;
  /** The renewals that counted, oldest first. */
  renewals: RenewalView[];
  /** The last certificate that counted, or the one whose status was checked. */
  serial?: string;
  /** What shows that the device took that certificate. */
  evidence?: Evidence;
  /** The time from the issue of that certificate until a probe first saw it in use. */
  secondsUntilInUse?: number;
  /** Those of the exchanges that counted. */
  warnings: string[];
  /** The status check that counted. */
  exchange?: ExchangeSummary;
}

export interface WaitReport {
  passed: boolean;
  summary: string;
  /** What kept the wait from judging, such as a server that cannot be reached. */
  error?: string;
  startedAt: string;
  /** By the server's clock. Give it as `--since` of the next wait, so that nothing counts twice. */
  endedAt: string;
  devices: DeviceResult[];
}

export function summaryOf(devices: readonly DeviceResult[]): string {
  const counts = ['passed', 'failed', 'skipped'].flatMap((outcome) => {
    const { length } = devices.filter((each) => each.outcome === outcome);
    return length > 0 ? [`${length} ${outcome}`] : [];
  });
  const unproven = devices.filter(
    ({ outcome, evidence }) => outcome === 'passed' && evidence === 'issuedOnly',
  );
  const caveat = ` Passed as issued only: ${unproven.length}. To ask the device itself, use --in-use.`;
  return `${counts.join(', ')}.${unproven.length > 0 ? caveat : ''}`;
}

// Makes a report fit to be kept and passed on.
import { PkilabError } from '../base/errors.js';
import type { Grade, RunReport } from '../contract/run-report.js';
import { gradeOf } from './grades.js';

const MEBIBYTE = 1024 * 1024;

/** As JSON. It is half of what the API takes in one request. */
export const LARGEST_REPORT = 32 * MEBIBYTE;

const UNREMARKABLE: readonly Grade[] = ['passed', 'observed', 'skipped'];
const LAST_EXCHANGES = 5;

export function withoutSecrets(report: RunReport): RunReport {
  return { ...report, devices: report.devices.map((device) => ({ ...device, secret: undefined })) };
}

/** A report that is too large gives up exchanges, and says so. No result is ever left out. */
export function storableReport(report: RunReport, largest = LARGEST_REPORT): RunReport {
  const whole = withoutSecrets(report);
  if (sizeOf(whole) <= largest) return whole;
  const trimmed = withFewerExchanges(whole);
  const size = sizeOf(trimmed);
  if (size <= largest) return trimmed;
  throw new PkilabError(
    'tooLarge',
    `The report takes ${Math.ceil(size / MEBIBYTE)} MiB, and the lab stores none larger than ${Math.floor(largest / MEBIBYTE)} MiB.`,
    { hint: 'Test fewer devices or suites in one run.' },
  );
}

function withFewerExchanges(report: RunReport): RunReport {
  const cases = report.cases.map((each) => ({
    ...each,
    exchanges: UNREMARKABLE.includes(gradeOf(each)) ? [] : each.exchanges.slice(-LAST_EXCHANGES),
  }));
  const warning = `To fit into the lab, this copy has only the last ${LAST_EXCHANGES} exchanges of each case that failed or was inconclusive, and no others.`;
  return { ...report, cases, warnings: [...report.warnings, warning] };
}

function sizeOf(report: RunReport): number {
  return Buffer.byteLength(JSON.stringify(report));
}

import { formatDuration } from '../../lib/base/duration.js';
import { counted } from '../../lib/base/wording.js';
import { distanceFromDue } from '../../lib/client/renewal-wording.js';
import { VERDICTS } from '../../lib/contract/devices.js';
import type { DeviceReport, Problem } from '../../simulator/report.js';
import { details, section } from '../output/layout.js';
import type { SimulationReport } from './lab-run.js';
import type { CaReport } from './ledger.js';
import { VERDICT_WORDS } from './wording.js';

const MOST_PROBLEMS = 10;

export function summaryLines(report: SimulationReport): string[] {
  const { devices, ca } = report;
  const slowest = `, the slowest in ${formatDuration(report.slowestRenewalMs)}`;
  return [
    ...details([
      ['Enrolled', `${report.enrolled} of ${devices.length}`],
      [
        'Renewals',
        `${report.renewals} of ${report.renewalsWanted}${report.renewals ? slowest : ''}`,
      ],
      ['Revocation', describeChecks(report)],
      ['Polls', report.polls || undefined],
      ['Retries', report.retries || undefined],
      ["CA's verdicts", ca && describeVerdicts(ca)],
      ["CA's records", ca && `${ca.lost} lost, ${ca.duplicated} duplicated`],
    ]),
    ...section(
      'Tried again after',
      problemLines(devices, ({ retried }) => retried),
    ),
    ...section(
      'Failed',
      problemLines(devices, ({ failure }) => (failure ? [failure] : [])),
    ),
    '',
    report.passed ? 'Passed.' : `Failed: ${reasonsOf(report).join(', ')}.`,
  ];
}

function describeChecks({ checks }: SimulationReport): string {
  const parts = [
    checks.ocsp > 0 && counted(checks.ocsp, 'good OCSP answer'),
    checks.crl > 0 && counted(checks.crl, 'good CRL check'),
  ];
  return parts.filter(Boolean).join(', ') || 'no status confirmed';
}

function describeVerdicts({ verdicts, latestSeconds }: CaReport): string {
  const given = VERDICTS.filter((verdict) => verdicts[verdict] > 0);
  const counts = given
    .map((verdict) => `${verdicts[verdict]} ${VERDICT_WORDS[verdict]}`)
    .join(', ');
  if (latestSeconds === undefined) return counts || 'none';
  return `${counts}; the latest came ${distanceFromDue({ secondsFromDue: latestSeconds })}`;
}

/** Lists each distinct message once, with the devices that got it. */
function problemLines(
  devices: readonly DeviceReport[],
  problemsOf: (device: DeviceReport) => Problem[],
): string[] {
  const namesByText = new Map<string, Set<string>>();
  for (const device of devices) {
    for (const { message, hint } of problemsOf(device)) {
      const text = hint ? `${message} ${hint}` : message;
      namesByText.set(text, (namesByText.get(text) ?? new Set<string>()).add(device.name));
    }
  }
  const lines = [...namesByText].map(([text, names]) => {
    const [first] = names;
    return `${first}${names.size > 1 ? ` and ${names.size - 1} more` : ''}: ${text}`;
  });
  const hidden = lines.length - MOST_PROBLEMS;
  return hidden > 0 ? [...lines.slice(0, MOST_PROBLEMS), `${hidden} more are in --json.`] : lines;
}

function reasonsOf({ devices, failed, duplicated, ca }: SimulationReport): string[] {
  const unfinished = devices.filter(({ outcome }) => outcome === 'unfinished').length;
  const reasons: [count: number | undefined, noun: string, what: string][] = [
    [failed, 'device', 'gave up'],
    [unfinished, 'device', 'stopped unfinished'],
    [duplicated, 'serial number', 'used again'],
    [ca?.lost, 'certificate', "missing from the CA's records"],
    [ca?.duplicated, 'certificate', 'issued unasked'],
    [ca?.verdicts.early, 'renewal', 'early'],
    [ca?.verdicts.late, 'renewal', 'late'],
    [ca?.verdicts.missed, 'renewal', 'missed'],
  ];
  return reasons.flatMap(([count, noun, what]) => (count ? `${counted(count, noun)} ${what}` : []));
}

// A run against a pkilab. The admin API prepares it and gives the verdicts. Devices never use it.
import { SECOND } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import { follow } from '../../lib/client/follow.js';
import type { RenewalTerms } from '../../lib/contract/credentials.js';
import type { CaClient } from '../../lib/contract/index.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { runFleet, usualSpread, type FleetOptions } from '../../simulator/fleet.js';
import type { FleetReport } from '../../simulator/report.js';
import type { DeviceSettings } from '../../simulator/settings.js';
import { LabAccounts, type LabDevice } from './lab-accounts.js';
import { isFlawless, Ledger, type CaReport, type OnVerdict } from './ledger.js';

const SHORTEST_DUE_IN = 5 * SECOND;

export type { LabDevice };

export interface LabTerms extends Pick<
  RenewalTerms,
  'dueIn' | 'lifetime' | 'tolerance' | 'profile'
> {
  authority?: string;
  /** Deletes the devices afterwards. Their certificates stay. */
  cleanUp?: boolean;
}

export interface LabRunOptions extends FleetOptions, LabTerms {
  onVerdict?: OnVerdict;
}

export interface SimulationReport extends FleetReport {
  ca?: CaReport;
}

/**
 * Passes if every device finished, and the CA found no renewal lost, duplicated or not on time. The
 * CA judges every device by the trigger of the first.
 */
export async function simulateInLab(
  api: CaClient,
  devices: readonly LabDevice[],
  options: LabRunOptions = {},
): Promise<Required<SimulationReport>> {
  const authority = await api.getAuthority({ name: await authorityName(api, options) });
  const accounts = new LabAccounts(api, authority, termsFor(devices, options));
  try {
    const fleet = await accounts.open(devices);
    const ledger = new Ledger(options.onVerdict);
    const report = await runWatched(api, fleet, ledger, options);
    const ca = ledger.report(authority.name, report);
    if (options.cleanUp) await accounts.deleteDevices(ledger.namesAtCa(report.devices));
    return { ...report, passed: report.passed && isFlawless(ca), ca };
  } finally {
    await accounts.close();
  }
}

async function authorityName(api: CaClient, { authority }: LabTerms): Promise<string> {
  const name = authority ?? (await api.getSystem({})).defaultAuthority;
  if (name) return name;
  throw new PkilabError('notFound', 'The lab has no default authority.', { hint: 'Give --ca.' });
}

function termsFor(devices: readonly LabDevice[], options: LabRunOptions): RenewalTerms {
  const { profile, lifetime, tolerance, spread = usualSpread(devices.length) } = options;
  const [first] = devices;
  if (!first || first.renewAfter !== undefined) return { profile, lifetime };
  // No renewal should be due before the last device has enrolled, so that the load stays even.
  const usualDueIn = `${Math.ceil(Math.max(spread, SHORTEST_DUE_IN) / SECOND)}s`;
  const dueIn = options.dueIn ?? (lifetime ? undefined : usualDueIn);
  return { profile, lifetime, tolerance, dueIn, triggerPercent: first.trigger };
}

async function runWatched(
  api: CaClient,
  fleet: readonly DeviceSettings[],
  ledger: Ledger,
  options: LabRunOptions,
): Promise<FleetReport> {
  const after = (await api.listEvents({ pageSize: 1 })).events[0]?.id ?? '0';
  const ended = new AbortController();
  // The stream only shows verdicts sooner. It may fail, since the events are listed afterwards too.
  const watching = watchEvents(api, after, ledger, ended.signal).catch(() => undefined);
  try {
    const report = await runFleet(fleet, {
      ...options,
      onEvent(event, soFar) {
        options.onEvent?.(event, soFar);
        if (event.type !== 'renewed') return;
        ledger.addRenewal(event.device, formatSerial(event.certificate.serial));
      },
    });
    await readEvents(api, after, ledger);
    return report;
  } finally {
    ended.abort();
    await watching;
  }
}

async function watchEvents(api: CaClient, after: string, ledger: Ledger, signal: AbortSignal) {
  const events = follow((from, call) => api.watchEvents({ after: from }, call), { after, signal });
  for await (const event of events) ledger.addEvent(event);
}

async function readEvents(api: CaClient, after: string, ledger: Ledger): Promise<void> {
  let pageToken: string | undefined;
  do {
    const page = await api.listEvents({ pageSize: 1000, pageToken });
    const recent = page.events.filter(({ id }) => Number(id) > Number(after));
    for (const event of recent) ledger.addEvent(event);
    pageToken = recent.length === page.events.length ? page.nextPageToken : '';
  } while (pageToken);
}

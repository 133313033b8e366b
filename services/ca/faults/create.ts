import { addTime } from '../../../lib/base/clock.js';
import { formatDuration, MINUTE, parseDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { KIND_OF_OPTION, type FaultOptions, type faultsApi } from '../../../lib/contract/faults.js';
import type { RequestOf } from '../../../lib/contract/operation.js';
import { PROTOCOLS } from '../../../lib/protocols/index.js';
import { canonicalPath } from '../../../lib/runtime/url-paths.js';
import { insertFault, type FaultRow } from '../../../lib/store/faults.js';
import { withThrowawayCas } from '../../../lib/store/specimens.js';
import { audit, describeChanges, type Change } from '../context.js';
import { sourceScope } from './scope.js';

type NewFaultRequest = RequestOf<typeof faultsApi.operations.createFault>;

/** A delayed request holds its connection all the while. */
const LONGEST_DELAY = 10 * MINUTE;

export async function createFault(change: Change, request: NewFaultRequest): Promise<FaultRow> {
  const {
    protocol,
    kind,
    authority,
    device,
    source,
    path,
    times,
    for: duration,
    ...options
  } = request;
  checkKind(request);
  checkOptions(request);
  change.catalog = await withThrowawayCas(change.tx, change.catalog, authority);
  const fault = await insertFault(change.tx, {
    protocol,
    kind,
    authorityId: authority === undefined ? null : change.catalog.authority(authority).id,
    device: device ?? null,
    ...sourceScope(source),
    path: path === undefined ? null : canonicalPath(path),
    options: options.failInfo ? options : { ...options, ...usualFailInfo(request) },
    times: times ?? null,
    expiresAt: duration === undefined ? null : addTime(change.now, parseDuration(duration)),
    createdAt: change.now,
  });
  audit(change, 'fault.create', String(fault.id), describeChanges(request));
  return fault;
}

/** A protocol that has no badRequest answers with the first error of its list. */
function usualFailInfo({ protocol, kind }: NewFaultRequest): FaultOptions {
  const { failInfos } = PROTOCOLS[protocol];
  if (kind !== 'reject' || failInfos.includes('badRequest')) return {};
  return { failInfo: failInfos[0] as FaultOptions['failInfo'] };
}

function checkKind({ protocol, kind, device }: NewFaultRequest): void {
  const { label, faultKinds: kinds, device: relation } = PROTOCOLS[protocol];
  if (!kinds.includes(kind)) {
    throw invalid(`${protocol} has no ${kind} fault.`, `It has: ${kinds.join(', ')}.`);
  }
  if (relation === 'unknown' && device !== undefined) {
    throw invalid(
      `A ${label} download does not tell which device is asking.`,
      "Scope the fault to an authority instead, or give the device as the fault's source.",
    );
  }
}

function checkOptions(request: NewFaultRequest): void {
  const { protocol, kind, failInfo, delay } = request;
  for (const [option, itsKind] of Object.entries(KIND_OF_OPTION)) {
    if (request[option as keyof FaultOptions] === undefined || kind === itsKind) continue;
    throw invalid(`${option} is an option of the ${itsKind} fault, not of ${kind}.`);
  }
  const { label, failInfos } = PROTOCOLS[protocol];
  if (failInfo !== undefined && !failInfos.includes(failInfo)) {
    throw invalid(`${label} has no failInfo ${failInfo}.`, `It has: ${failInfos.join(', ')}.`);
  }
  if (delay !== undefined && parseDuration(delay) > LONGEST_DELAY) {
    throw invalid(`The longest delay is ${formatDuration(LONGEST_DELAY)}.`);
  }
}

function invalid(message: string, hint?: string): PkilabError {
  return new PkilabError('invalidArgument', message, { hint });
}

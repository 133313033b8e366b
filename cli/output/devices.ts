import { formatLabels } from '../../lib/base/labels.js';
import { when } from '../../lib/base/wording.js';
import {
  distanceFromDue,
  EVIDENCE_WORDS,
  percentLeft,
  triggerOf,
} from '../../lib/client/renewal-wording.js';
import { hiddenTrouble } from '../../lib/client/standing.js';
import { faultOf } from '../../lib/client/timeline.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import { details, kebab, section, table } from './layout.js';
import { termFacts } from './renewals.js';

export function deviceState(device: DeviceView): string {
  const facts = [
    device.state,
    hiddenTrouble(device) && 'not usable',
    device.disabled && 'disabled',
  ];
  return facts.filter(Boolean).join(', ');
}

export function deviceTrigger(device: DeviceView): string | undefined {
  const { apparentTriggerPercent: apparent } = device;
  return triggerOf(device) ?? (apparent === undefined ? undefined : `seems ${apparent}% left`);
}

export function deviceSummary(device: DeviceView): string[] {
  const facts = {
    Name: device.name,
    Secret: device.secret,
    Authority: device.authority,
    State: deviceState(device),
    Subject: device.subject,
    DNS: device.dns,
    Email: device.email,
    IP: device.ip,
    Address: device.address,
    Labels: formatLabels(device.labels),
    Credential: device.credential,
    ...termFacts(device),
    Trigger: deviceTrigger(device),
    Junos: choicesAsFlags(device.junos),
    Reset: when(device.resetAt),
    Certificate: device.serial,
    'In use': describeInUse(device),
    'Not usable': hiddenTrouble(device),
    'Renewal due': when(device.renewalDueAt),
    Expires: when(device.notAfter),
    'Failed attempts': device.failedAttempts || undefined,
    'Last failure': device.lastFailure,
  };
  return details(Object.entries(facts));
}

function choicesAsFlags(choices: DeviceView['junos'] = {}): string | undefined {
  const flags = Object.entries(choices).map(([name, value]) => {
    if (typeof value === 'boolean') return `--${value ? '' : 'no-'}${kebab(name)}`;
    return `--${kebab(name)} ${String(value)}`;
  });
  return flags.join(' ') || undefined;
}

export function deviceLines(device: DeviceView): string[] {
  const { renewals, beforeReset } = device;
  return [
    ...deviceSummary(device),
    ...(beforeReset ? renewalSection('Renewals before the reset', beforeReset) : []),
    ...renewalSection('Renewals', device),
    ...section('Warnings of the last renewal', renewals.at(-1)?.warnings ?? []),
    ...section('Attempts that a fault spoiled', spoiledLines(device)),
  ];
}

function renewalSection(
  title: string,
  { renewals, renewalCount }: Pick<DeviceView, 'renewals' | 'renewalCount'>,
): string[] {
  const rows = table(renewals, {
    at: ({ at }) => when(at),
    verdict: ({ verdict }) => verdict,
    when: distanceFromDue,
    left: percentLeft,
    key: ({ keyChanged }) => (keyChanged ? 'new' : 'same'),
    failed: ({ failedAttempts }) => failedAttempts,
    over: ({ protocol }) => protocol,
    evidence: ({ evidence }) => EVIDENCE_WORDS[evidence],
    serial: ({ serial }) => serial,
  });
  const part =
    renewalCount > renewals.length ? `, the last ${renewals.length} of ${renewalCount}` : '';
  return section(title + part, renewals.length > 0 ? rows : []);
}

function describeInUse({ inUse, serial }: DeviceView): string | undefined {
  if (!inUse) return undefined;
  const which = inUse.serial === serial ? 'the current one' : 'not the current one';
  return `${inUse.serial} (${which}), seen by ${inUse.by.toUpperCase()} at ${when(inUse.seenAt)}`;
}

function spoiledLines({ certificates }: DeviceView): string[] {
  const spoiled = certificates.filter(faultOf);
  if (spoiled.length === 0) return [];
  return table(spoiled, {
    at: ({ issuedAt }) => when(issuedAt),
    fault: faultOf,
    'made good': ({ fault, deliveredAt }) => (fault ? undefined : when(deliveredAt)),
    serial: ({ serial }) => serial,
  });
}

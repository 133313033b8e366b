import { hiddenTrouble } from '../../lib/client/standing.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import { details, section, table, when } from './layout.js';
import { distanceFromDue, percentLeft, termFacts, triggerOf } from './renewals.js';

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
    Credential: device.credential,
    ...termFacts(device),
    Trigger: deviceTrigger(device),
    Certificate: device.serial,
    'Not usable': hiddenTrouble(device),
    'Renewal due': when(device.renewalDueAt),
    Expires: when(device.notAfter),
    'Failed attempts': device.failedAttempts || undefined,
    'Last failure': device.lastFailure,
  };
  return details(Object.entries(facts));
}

export function deviceLines(device: DeviceView): string[] {
  const { renewals, renewalCount } = device;
  if (renewals.length === 0) return deviceSummary(device);
  const rows = table(renewals, {
    at: ({ at }) => when(at),
    verdict: ({ verdict }) => verdict,
    when: distanceFromDue,
    left: percentLeft,
    key: ({ keyChanged }) => (keyChanged ? 'new' : 'same'),
    failed: ({ failedAttempts }) => failedAttempts,
    over: ({ protocol }) => protocol,
    serial: ({ serial }) => serial,
  });
  const part =
    renewalCount > renewals.length ? `, the last ${renewals.length} of ${renewalCount}` : '';
  return [...deviceSummary(device), ...section(`Renewals${part}`, rows)];
}

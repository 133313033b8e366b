import type { VNode } from 'preact';
import { commonWindow, suits, windowOf, type TimeWindow } from '../../lib/client/time-window.js';
import { hiddenTrouble } from '../../lib/client/standing.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import { useNow } from '../state/clock.js';
import { Badge } from '../ui/badge.js';
import { DeviceLink } from '../ui/links.js';
import { counted } from '../ui/numbers.js';
import { RelativeTime } from '../ui/time.js';
import { describeTrigger, DEVICE_STATES } from './looks.js';
import { Axis, Timeline } from './timeline.js';

export function DeviceList({ devices }: { devices: DeviceView[] }): VNode {
  const now = useNow();
  const common = commonWindow(devices.flatMap((device) => windowOf(device, now) ?? []));
  return (
    <div class="device-list">
      <div class="device-row heading">
        <span>Device</span>
        <div class="run">{common ? <Axis window={common} now={now} /> : 'Certificates'}</div>
        <span class="standing">State</span>
      </div>
      <ul>
        {devices.map((device) => (
          <li key={device.name} class="device-row">
            <div>
              <strong>
                <DeviceLink name={device.name} />
              </strong>
              <small>{describeTrigger(device)}</small>
            </div>
            <div class="run">
              <Run device={device} common={common} now={now} />
            </div>
            <div class="standing">
              <DeviceBadges device={device} />
              <small>
                <NextStep device={device} />
              </small>
            </div>
          </li>
        ))}
      </ul>
    </div>
  );
}

function Run(props: { device: DeviceView; common?: TimeWindow; now: number }): VNode {
  const { device, common, now } = props;
  const own = windowOf(device, now);
  if (!own) return <p class="awaited">Waiting for its first enrollment</p>;
  if (common && suits(common, own)) {
    return <Timeline device={device} window={common} now={now} lanes={2} />;
  }
  return (
    <>
      <Timeline device={device} window={own} now={now} lanes={2} />
      <Axis window={own} now={now} />
    </>
  );
}

export function DeviceBadges({ device }: { device: DeviceView }): VNode {
  return (
    <span class="badges">
      {device.disabled && <Badge label="Disabled" tone="plain" />}
      {device.failedAttempts > 0 && (
        <Badge label={counted(device.failedAttempts, 'refusal')} tone="bad" />
      )}
      {hiddenTrouble(device) && <Badge label="Not usable" tone="bad" />}
      <Badge {...DEVICE_STATES[device.state]} />
    </span>
  );
}

export function NextStep({ device }: { device: DeviceView }): VNode | null {
  const { state, renewalDueAt, notAfter } = device;
  if (!notAfter || state === 'revoked') return null;
  if (renewalDueAt && state !== 'expired') {
    return (
      <>
        due <RelativeTime time={renewalDueAt} />
      </>
    );
  }
  return (
    <>
      {state === 'expired' ? 'expired' : 'expires'} <RelativeTime time={notAfter} />
    </>
  );
}

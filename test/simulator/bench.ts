// One simulated device against a lab, on the lab's clock, so that nothing waits.
import { randomBytes } from 'node:crypto';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readObjects } from '../../lib/pkix/files.js';
import { formatName } from '../../lib/pkix/names.js';
import type { FleetEvent } from '../../simulator/events.js';
import { runFleet } from '../../simulator/fleet.js';
import { identityFor } from '../../simulator/identity.js';
import { DEFAULT_BEHAVIOUR, type DeviceSettings, type Protocol } from '../../simulator/settings.js';
import type { Lab } from '../support/lab.js';

export const PROTOCOLS = ['scep', 'cmp'] as const;

export interface BenchOptions extends Partial<DeviceSettings> {
  authority?: string;
  /** Awaited once the device has enrolled, before its time moves on. */
  afterEnrollment?: () => Promise<unknown>;
  /** Awaited before each poll. */
  beforePoll?: (poll: number) => Promise<unknown>;
}

/** A device that the lab knows, with a trigger of 20% of an hour. */
export async function benchDevice(lab: Lab, protocol: Protocol, options: BenchOptions = {}) {
  const { authority = 'lab', afterEnrollment, beforePoll, ...changes } = options;
  const name = `gw-${randomBytes(4).toString('hex')}`;
  const identity = identityFor(name, { protocol });
  const { urls } = await lab.api.getAuthority({ name: authority });
  const { secret } = await lab.api.createDevice({
    name,
    authority,
    subject: formatName(identity.subject),
    address: changes.challengeAddress?.host,
    dns: [`${name}.example.net`],
    lifetime: '1h',
    triggerPercent: 20,
  });
  const settings: DeviceSettings = {
    ...DEFAULT_BEHAVIOUR,
    ...identity,
    protocol,
    url: urls[protocol],
    tlsCas: [parseCertificate(readObjects(lab.caPem)[0].der)],
    secret,
    key: 'rsa-1024',
    cycles: 1,
    ...changes,
  };

  async function run() {
    const events: FleetEvent[] = [];
    let hook: (() => Promise<unknown> | undefined) | undefined;
    let hasWaited = false;
    const onEvent = (event: FleetEvent) => {
      events.push(event);
      if (event.type === 'pending') hook = () => beforePoll?.(event.poll);
      if (event.type === 'waiting' && !hasWaited) hook = afterEnrollment;
      hasWaited ||= event.type === 'waiting';
    };
    const timer = {
      now: lab.clock.now,
      async sleepUntil(time: Date) {
        const due = hook;
        hook = undefined;
        await due?.();
        lab.clock.advance(Math.max(0, time.getTime() - lab.clock.now().getTime()));
      },
    };
    const report = await runFleet([settings], { timer, onEvent });
    return { ...report, ...report.devices[0], events };
  }

  return {
    name,
    run,
    atCa: () => lab.api.getDevice({ name }),
    /** An enrollment fault for this device. */
    fault: (kind, more = {}) => lab.api.createFault({ protocol, kind, device: name, ...more }),
  };
}

/** The exchanges of one device, oldest first. */
export async function exchangesOf(lab: Lab, device: string) {
  await lab.flushExchanges();
  const { exchanges } = await lab.api.listExchanges({ device });
  return exchanges.reverse();
}

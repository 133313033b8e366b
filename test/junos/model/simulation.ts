// The simulator's surroundings for one piece of work: the lab's clock, and loopback only.
import { isLoopback } from '../../../lib/runtime/loopback.js';
import { DeviceContext } from '../../../simulator/context.js';
import type { DeviceEvent } from '../../../simulator/events.js';
import type { HttpRequest } from '../../../simulator/http.js';
import { DEFAULT_BEHAVIOUR, type DeviceSettings } from '../../../simulator/settings.js';
import type { Device } from './device.js';
import { refuse } from './words.js';

interface Extras {
  /** The stored answer to GetCACert. An SRX does not ask again when it enrolls. */
  caReply?: Buffer;
  beforePoll?: () => Promise<unknown>;
  onEvent?: (event: DeviceEvent) => void;
}

export function moveClockTo({ clock }: Device, time: Date) {
  clock.advance(Math.max(0, time.getTime() - clock.now().getTime()));
}

export class Simulation extends DeviceContext {
  constructor(
    private readonly device: Device,
    settings: Partial<DeviceSettings>,
    private readonly extras: Extras = {},
  ) {
    const timer = {
      now: device.clock.now,
      // With no retries, the only wait is the one before a poll.
      async sleepUntil(time: Date) {
        await extras.beforePoll?.();
        moveClockTo(device, time);
      },
    };
    const all = { ...DEFAULT_BEHAVIOUR, name: 'srx', retries: 0, ...settings } as DeviceSettings;
    const onEvent = (event) => extras.onEvent?.(event);
    super(all, { timer, signal: new AbortController().signal, onEvent });
  }

  override async fetch(request: HttpRequest) {
    const { protocol, hostname, origin, pathname, searchParams } = new URL(request.url);
    const { caReply } = this.extras;
    if (caReply && searchParams.get('operation') === 'GetCACert') return caReply;
    if (!protocol.startsWith('http') || !isLoopback(hostname)) {
      refuse(`the model contacts only loopback by HTTP, and not ${request.url}`);
    }
    this.device.contacted.push(origin + pathname);
    return super.fetch(request);
  }
}

import { devicesToAnnounce } from '../../../lib/store/devices.js';
import { change, type Ca, type Job } from '../context.js';
import { announce } from './announce.js';

const DEVICES_PER_RUN = 500;

async function announceDueDevices(ca: Ca): Promise<void> {
  // A change for each, so that no renewal waits behind a long run.
  for (const device of await devicesToAnnounce(ca.database, ca.clock.now(), DEVICES_PER_RUN)) {
    await change(ca, 'system', (each) => announce(each, device, each.now));
  }
}

export const devicesJobs: Job[] = [{ name: 'due devices', every: 500, run: announceDueDevices }];

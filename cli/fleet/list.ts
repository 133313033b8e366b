import { formatLabels } from '../../lib/base/labels.js';
import { when } from '../../lib/base/wording.js';
import { devicesAsCsv } from '../../lib/csv/device-list.js';
import { noDeviceHas } from '../../testbench/fleet.js';
import { deviceState, deviceTrigger } from '../output/devices.js';
import { labelOption, type LabelFlag } from '../remote/labels.js';
import { listVerb } from '../remote/list-verb.js';
import type { Verb } from '../remote/verb.js';

export const list: Verb = listVerb<'listDevices', LabelFlag>('listDevices', {
  examples: [
    'device list',
    'device list --ca lab --state overdue',
    'device list --failing',
    'device list --label model=srx345 --csv',
  ],
  omit: ['labels'],
  options: [labelOption()],
  prepare: (_, { flags }) => ({ labels: flags.label }),
  plural: 'devices',
  columns: {
    name: ({ name }) => name,
    ca: ({ authority }) => authority,
    state: deviceState,
    trigger: deviceTrigger,
    due: ({ renewalDueAt }) => when(renewalDueAt),
    expires: ({ notAfter }) => when(notAfter),
    renewals: ({ renewalCount }) => renewalCount,
    last: ({ renewals }) => renewals.at(-1)?.verdict,
    labels: ({ labels }) => formatLabels(labels).join(', '),
  },
  csv: devicesAsCsv,
  // Other filters may leave nothing of the devices that have the labels, and that is an answer.
  async checkEmpty({ labels }, { api }) {
    if (!labels) return;
    const { devices } = await api.listDevices({ labels, pageSize: 1 });
    if (devices.length === 0) throw noDeviceHas(labels);
  },
  none: 'No devices match. Add one with "pkilab device add NAME".',
});

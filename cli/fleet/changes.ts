// The verbs that change devices, which are chosen by name or by label.
import { Option } from 'commander';
import { devicesApi, type RevokedDevice } from '../../lib/contract/devices.js';
import { listOf } from '../flag-parsers.js';
import { deviceSummary } from '../output/devices.js';
import { fleetVerb, type Outcome } from '../remote/fleet-verb.js';
import { labelOption, labelsFrom } from '../remote/labels.js';
import type { Verb } from '../remote/verb.js';

interface LabelChangeFlags {
  setLabel?: string[];
  removeLabel?: string[];
}

const update = fleetVerb<'updateDevice', LabelChangeFlags>('updateDevice', {
  usage: 'update [name]',
  examples: [
    'device update gw1.example.net --trigger-percent 10 --tolerance 1m',
    'device update gw1.example.net --clear due-in',
    'device update gw1.example.net --revocation ocsp --routing-instance mgmt',
    'device update --label model=srx345 --set-label firmware=24.4R1',
  ],
  help: { clear: 'unset one flag of the Junos configuration, or one of these' },
  omit: ['labels', 'removeLabels'],
  options: [
    labelOption('give it this label, and keep its others (may be repeated)', '--set-label'),
    new Option('--remove-label <key>', 'take this label away (may be repeated)').argParser(
      listOf(String),
    ),
  ],
  prepare: (_, { flags }) => ({
    labels: labelsFrom(flags.setLabel),
    removeLabels: flags.removeLabel,
  }),
  async act(request, { api }) {
    const device = await api.updateDevice(request);
    const brief = [`Updated the device ${device.name}.`];
    return { value: device, lines: deviceSummary(device), brief };
  },
});

function switchVerb(name: string, summary: string, disabled: boolean): Verb {
  return fleetVerb('updateDevice', {
    usage: `${name} [name]`,
    summary,
    examples: [`device ${name} gw1.example.net`, `device ${name} --label site=berlin`],
    omit: Object.keys(devicesApi.operations.updateDevice.request.shape).filter(
      (field) => field !== 'name',
    ),
    async act(request, { api }) {
      const device = await api.updateDevice({ ...request, disabled });
      return { value: device, lines: [`The device ${device.name} is ${name}d.`] };
    },
  });
}

const revoke = fleetVerb('revokeDevice', {
  usage: 'revoke [name]',
  examples: [
    'device revoke gw1.example.net --reason keyCompromise',
    'device revoke --label site=berlin',
  ],
  act: async (request, { api }) =>
    outcomeOf(await api.revokeDevice(request), `The device ${request.name} is disabled.`),
});

const reset = fleetVerb('resetDevice', {
  usage: 'reset [name]',
  examples: ['device reset gw1.example.net', 'device reset --label role=spoke --revoke'],
  act: async (request, { api }) =>
    outcomeOf(await api.resetDevice(request), `The device ${request.name} starts a new run.`),
});

const remove = fleetVerb('deleteDevice', {
  usage: 'delete [name]',
  examples: ['device delete gw1.example.net', 'device delete --label site=berlin --revoke'],
  covers: ['describeDeviceDeletion'],
  async act(request, { api }) {
    const deletion = await api.describeDeviceDeletion(request);
    await api.deleteDevice(request);
    const revoked = request.revoke ? deletion.certificates : [];
    const lines = [`Deleted the device ${request.name}.`, ...revoked.map(revokedLine)];
    return { value: deletion, lines, warnings: deletion.warnings };
  },
});

export const changeVerbs: readonly Verb[] = [
  update,
  switchVerb('disable', "Refuse a device's enrollments and renewals.", true),
  switchVerb('enable', 'Let a disabled device enroll and renew again.', false),
  revoke,
  reset,
  remove,
];

function outcomeOf(reply: RevokedDevice, heading: string): Outcome {
  const { revoked, warnings } = reply;
  return { value: reply, lines: [heading, ...revoked.map(revokedLine)], warnings };
}

function revokedLine(serial: string): string {
  return `Revoked its certificate ${serial}.`;
}

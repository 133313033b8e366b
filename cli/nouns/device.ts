import { isCiscoShaped } from '../../lib/base/cisco.js';
import { explain, toPkilabError } from '../../lib/base/errors.js';
import { changeVerbs } from '../fleet/changes.js';
import { importVerb } from '../fleet/import.js';
import { list } from '../fleet/list.js';
import { deviceLines, deviceSummary } from '../output/devices.js';
import { table } from '../output/layout.js';
import { linesOf } from '../output/print.js';
import type { Context } from '../remote/context.js';
import { labelOption, labelsFrom, type LabelFlag } from '../remote/labels.js';
import { noun, verb, type Request, type Verb } from '../remote/verb.js';

const add = verb<'createDevice', LabelFlag>('createDevice', {
  usage: 'add <name>',
  summary: 'Add a device with a secret of its own, and print its Junos configuration.',
  examples: [
    'device add gw1.example.net',
    'device add gw2 --subject "CN=gw2,O=Example" --ip 192.0.2.2 --protocol cmpv2 --key ec-p256',
    'device add gw3.example.net --trigger-percent 20 --due-in 5m',
  ],
  help: {
    name: 'with no other names given, also its CN and its DNS name, email or address',
    subject:
      'in the order that the device sends it; a bare SN takes its serial number; CN=<name> unless given',
  },
  omit: ['labels'],
  options: [labelOption('give it this label (may be repeated)')],
  prepare: (_, { flags }) => ({ labels: labelsFrom(flags.label) }),
  run: addDevice,
});

const show = verb('getDevice', {
  usage: 'show <name>',
  examples: ['device show gw1.example.net'],
  show: deviceLines,
});

const count = verb('countDevices', {
  usage: 'count',
  examples: ['device count'],
  show: ({ counts }) =>
    table(counts, {
      ca: ({ authority }) => authority,
      state: ({ state }) => state,
      devices: (each) => each.count,
    }),
});

const secret = verb('getDeviceSecret', {
  usage: 'secret <name>',
  examples: ['device secret gw1.example.net'],
  show: (reply) => [reply.secret],
});

export const command: Verb = noun('device', 'Add devices, and see how they renew.', [
  add,
  importVerb,
  list,
  show,
  count,
  secret,
  ...changeVerbs,
]);

async function addDevice(request: Request<'createDevice'>, context: Context): Promise<void> {
  const device = await context.api.createDevice(request);
  const summary = deviceSummary(device);
  if (isCiscoShaped(device.subject)) return context.answer(device, summary);
  try {
    const setup = await context.api.getDeviceJunos({ name: device.name });
    // As comments, so that nothing here disturbs the first step when it is pasted along.
    const heading = summary.map((line) => `# ${line}`);
    const junos = { ...device.junos, ...setup };
    context.answer({ ...device, junos }, [...heading, '', ...linesOf(setup.text)]);
  } catch (error) {
    context.answer(device, summary);
    context.warn([`The device is added. ${explain(toPkilabError(error))}`]);
  }
}

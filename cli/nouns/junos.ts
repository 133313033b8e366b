import { Option } from 'commander';
import type { JunosChoices } from '../../lib/contract/junos.js';
import { chooseDevices } from '../../testbench/fleet.js';
import { junosFolder } from '../fleet/junos-files.js';
import { linesOf } from '../output/print.js';
import type { Context } from '../remote/context.js';
import { forEachDevice } from '../remote/fleet-verb.js';
import { labelOption, type LabelFlag } from '../remote/labels.js';
import { verb, type Verb } from '../remote/verb.js';
import { UsageError } from '../terminal.js';

interface JunosFlags extends LabelFlag {
  device?: string;
  out?: string;
}

export const command: Verb = verb<'getCredentialJunos', JunosFlags>('getCredentialJunos', {
  usage: 'junos [device]',
  summary: 'Print everything to paste into an SRX, in order. It holds the secret.',
  examples: [
    'junos gw1.example.net',
    'junos gw1.example.net --protocol cmpv2 --revocation ocsp',
    'junos --label role=spoke --out configs',
    'junos --credential default',
  ],
  help: { device: 'without one or --label, example names enroll with a credential' },
  options: [
    labelOption(),
    new Option('-o, --out <dir>', 'write NAME.txt there for each device, for only you to read'),
  ],
  covers: ['getDeviceJunos'],
  async run({ credential, authority, ...choices }, context) {
    const { device: name, label, out } = context.flags;
    const isForDevices = name !== undefined || label !== undefined;
    if (isForDevices && (credential ?? authority) !== undefined) {
      throw new UsageError(
        'A device has its own authority and secret: drop --ca and --credential.',
      );
    }
    if (name !== undefined && label) throw new UsageError('Name a device, or give --label.');
    if (out !== undefined && !isForDevices)
      throw new UsageError('--out needs a device or --label.');
    if (label || out !== undefined) return forFleet(choices, context);

    const setup = await (name === undefined
      ? context.api.getCredentialJunos({ credential, authority, ...choices })
      : context.api.getDeviceJunos({ name, ...choices }));
    context.answer(setup, linesOf(setup.text));
  },
});

async function forFleet(choices: JunosChoices, context: Context<JunosFlags>): Promise<void> {
  const { device, label: labels, out } = context.flags;
  const chosen = await chooseDevices(context, {
    names: device === undefined ? [] : [device],
    labels,
  });
  const names = chosen.map(({ name }) => name);
  const save = out === undefined ? undefined : await junosFolder(out);
  await forEachDevice(context, names, async (name) => {
    const setup = await context.api.getDeviceJunos({ name, ...choices });
    if (!save) return { value: setup, lines: [`# ==== ${name} ====`, ...linesOf(setup.text), ''] };
    const file = save(name, setup.text);
    return { value: { file }, lines: [`Saved ${file}.`], warnings: setup.warnings };
  });
}

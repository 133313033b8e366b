import { Option } from 'commander';
import { isCiscoShaped } from '../../lib/base/cisco.js';
import { junosApi } from '../../lib/contract/junos.js';
import { chooseDevices } from '../../testbench/fleet.js';
import { junosFolder } from '../fleet/junos-files.js';
import { kebab } from '../output/layout.js';
import { linesOf } from '../output/print.js';
import type { Context } from '../remote/context.js';
import { forEachDevice } from '../remote/fleet-verb.js';
import { labelOption, type LabelFlag } from '../remote/labels.js';
import { verb, type Request, type Verb } from '../remote/verb.js';
import { UsageError } from '../terminal.js';

interface JunosFlags extends LabelFlag {
  device?: string;
  out?: string;
  credential?: string;
  authority?: string;
}

type Asked = Omit<Request<'getDeviceJunos'>, 'name'>;

export const command: Verb = verb<'getDeviceJunos', JunosFlags>('getDeviceJunos', {
  usage: 'junos [device]',
  summary: 'Print what to paste into an SRX, step by step. It holds the secret.',
  examples: [
    'junos gw1.example.net',
    'junos gw1.example.net --protocol cmpv2 --revocation ocsp',
    'junos gw1.example.net --ike --peer gw2.example.net --external-interface ge-0/0/0.0',
    'junos gw1.example.net --rollover',
    'junos --label role=spoke --out configs',
    'junos --credential default',
  ],
  help: { device: 'without one or --label, example names enroll with a credential' },
  omit: ['name'],
  filledLater: 'name',
  options: [
    labelOption(),
    new Option('-o, --out <dir>', 'write NAME.txt there for each device, for only you to read'),
    new Option(
      '--credential <name>',
      "with no device: the authority's first usable one unless given",
    ),
    new Option('--ca, --authority <name>', 'with no device: the default one unless given'),
  ],
  covers: ['getCredentialJunos'],
  async run(asked: Asked, context) {
    const { device: name, label, out, credential, authority } = context.flags;
    const isForDevices = name !== undefined || label !== undefined;
    if (isForDevices && (credential ?? authority) !== undefined) {
      throw new UsageError(
        'A device has its own authority and secret: drop --ca and --credential.',
      );
    }
    if (name !== undefined && label) throw new UsageError('Name a device, or give --label.');
    if (!isForDevices) refuseDeviceFlags({ ...asked, out });
    if (label || out !== undefined) return forFleet(asked, context);

    const setup = await (name === undefined
      ? context.api.getCredentialJunos({ credential, authority, ...asked })
      : context.api.getDeviceJunos({ name, ...asked }));
    context.answer(setup, linesOf(setup.text));
  },
});

function refuseDeviceFlags(given: object): void {
  const { shape } = junosApi.operations.getCredentialJunos.request;
  const [flag] =
    Object.entries(given).find(([name, value]) => value !== undefined && !(name in shape)) ?? [];
  if (flag) throw new UsageError(`--${kebab(flag)} needs a device or --label.`);
}

async function forFleet(asked: Asked, context: Context<JunosFlags>): Promise<void> {
  const { device, label: labels, out } = context.flags;
  const chosen = await chooseDevices(context, {
    names: device === undefined ? [] : [device],
    labels,
  });
  // One that was asked for by name gets the refusal, which says where its lines are.
  const skipped = chosen.filter(({ subject }) => labels && isCiscoShaped(subject));
  for (const { name } of skipped) context.note(`Skipped ${name}, which looks like Cisco IOS.`);
  const names = chosen.filter((each) => !skipped.includes(each)).map(({ name }) => name);
  const save = out === undefined ? undefined : await junosFolder(out);
  await forEachDevice(context, names, async (name) => {
    const setup = await context.api.getDeviceJunos({ name, ...asked });
    if (!save) return { value: setup, lines: [`# ==== ${name} ====`, ...linesOf(setup.text), ''] };
    const file = save(name, setup.text);
    return { value: { file }, lines: [`Saved ${file}.`], warnings: setup.warnings };
  });
}

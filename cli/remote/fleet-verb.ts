// A verb about one device by its name, or about all that have some labels.
import { explain, toPkilabError } from '../../lib/base/errors.js';
import { counted } from '../../lib/base/wording.js';
import { isOutage } from '../../lib/client/follow.js';
import { chooseDevices } from '../../testbench/fleet.js';
import { jsonLines, show } from '../output/print.js';
import { stoppable } from '../stoppable.js';
import { CheckFailed, UsageError } from '../terminal.js';
import type { Context } from './context.js';
import { labelOption, type LabelFlag } from './labels.js';
import { verb, type OperationName, type Request, type Verb, type VerbSpec } from './verb.js';

/** What came of a command for one device. */
export interface Outcome {
  /** For `--json`. */
  value: object;
  lines: string[];
  /** In place of `lines`, where it is one device of many. */
  brief?: string[];
  warnings?: string[];
}

type FleetFlags<Flags> = Flags & LabelFlag & { name?: string };

interface FleetSpec<Name extends OperationName, Flags> extends Omit<
  VerbSpec<Name, FleetFlags<Flags>>,
  'run' | 'show'
> {
  act(request: Request<Name>, context: Context): Promise<Outcome>;
}

export function fleetVerb<Name extends OperationName, Flags = object>(
  operation: Name,
  spec: FleetSpec<Name, Flags>,
): Verb {
  return verb<Name, FleetFlags<Flags>>(operation, {
    ...spec,
    help: { name: 'or give --label', ...spec.help },
    options: [labelOption(), ...(spec.options ?? [])],
    filledLater: 'name',
    async run(request, context) {
      const { name, label: labels } = context.flags;
      if ((name === undefined) === (labels === undefined)) {
        throw new UsageError(
          'Name a device, or choose devices with --label, but not both. ' +
            'To set a label: pkilab device update NAME --set-label KEY=VALUE',
        );
      }
      if (labels) {
        const names = (await chooseDevices(context, { labels })).map((device) => device.name);
        return forEachDevice(context, names, (each) =>
          spec.act({ ...request, name: each }, context),
        );
      }
      const { value, lines, warnings = [] } = await spec.act(request, context);
      context.answer(value, lines);
      context.warn(warnings);
    },
  });
}

/**
 * Each device is a change of its own, so it says exactly which were done. A refusal does not stop
 * the rest. Ctrl-C or the loss of the server does.
 */
export async function forEachDevice(
  context: Context,
  names: readonly string[],
  act: (name: string) => Promise<Outcome>,
): Promise<void> {
  const { terminal, flags } = context;
  const done: object[] = [];
  const failed: { name: string; error: string }[] = [];
  await stoppable(terminal, undefined, async (signal) => {
    for (const name of names) {
      if (signal.aborted) return;
      try {
        const { value, lines, brief = lines, warnings = [] } = await act(name);
        done.push({ name, ...value });
        if (!flags.json) show(terminal.stdout, brief);
        context.warn(warnings.map((warning) => `${name}: ${warning}`));
      } catch (error) {
        const doubt = isOutage(error) ? ' It may have been done all the same.' : '';
        failed.push({ name, error: explain(toPkilabError(error)) + doubt });
        if (isOutage(error)) return;
      }
    }
  });

  const notTried = names.slice(done.length + failed.length);
  if (flags.json) show(terminal.stdout, jsonLines({ devices: done, failed, notTried }, 2));
  for (const { name, error } of failed) context.note(`error: ${name}: ${error}`);
  if (notTried.length > 0) context.note(`Not tried: ${notTried.join(', ')}.`);
  context.note(`Done for ${done.length} of ${counted(names.length, 'device')}.`);
  if (done.length < names.length) throw new CheckFailed();
}

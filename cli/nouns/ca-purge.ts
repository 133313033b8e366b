import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { Option } from 'commander';
import { PkilabError } from '../../lib/base/errors.js';
import { counted } from '../../lib/base/wording.js';
import type { PurgeView } from '../../lib/contract/authorities.js';
import type { Context } from '../remote/context.js';
import { verb, type Verb } from '../remote/verb.js';
import { UsageError, type Terminal } from '../terminal.js';

export const purgeVerb: Verb = verb<'purgeAuthority', { yes?: boolean }>('purgeAuthority', {
  usage: 'purge <name>',
  examples: ['ca purge Trial', 'ca purge TrialRoot --recursive --yes'],
  options: [new Option('--yes', 'do not ask for confirmation')],
  covers: ['describeAuthorityPurge'],
  async run(request, context) {
    const { yes } = context.flags;
    if (!yes)
      await confirm(context, request.name, await context.api.describeAuthorityPurge(request));
    const purge = await context.api.purgeAuthority(request);
    context.answer(purge, [
      ...purge.revocations.map((each) => `Revoked ${revocationText(each)}.`),
      `Purged ${contentsOf(purge)}.`,
    ]);
    if (yes) context.warn(purge.warnings);
  },
});

async function confirm(context: Context, name: string, purge: PurgeView): Promise<void> {
  const { terminal } = context;
  context.note(
    `This removes ${contentsOf(purge)}. It cannot be undone.`,
    ...purge.revocations.map((each) => `It first revokes ${revocationText(each)}.`),
  );
  context.warn(purge.warnings);
  if (!terminal.stderr.isTTY) {
    throw new UsageError('Nothing was purged. Without a terminal to confirm at, add --yes.');
  }
  terminal.stderr.write(`To go on, type ${name}: `);
  if ((await readLine(terminal))?.trim() === name) return;
  throw new PkilabError('invalidArgument', `That was not "${name}". Nothing was purged.`);
}

/** Undefined at the end of the input. */
async function readLine({ stdin }: Terminal): Promise<string | undefined> {
  const input = stdin instanceof Readable ? stdin : Readable.from(stdin);
  const lines = createInterface({ input, terminal: false });
  try {
    for await (const line of lines) return line;
    return undefined;
  } finally {
    lines.close();
  }
}

function contentsOf({ authorities, certificates, devices, credentials }: PurgeView): string {
  return (
    `the ${authorities.length > 1 ? 'authorities' : 'authority'} ${authorities.join(', ')}, with ` +
    `${counted(certificates, 'certificate')}, ${counted(devices, 'device')} and ` +
    counted(credentials, 'credential')
  );
}

function revocationText({ authority, serial }: PurgeView['revocations'][number]): string {
  return `its certificate ${serial} at ${authority}`;
}

import { counted } from '../../lib/base/wording.js';
import { LAB_OUTCOMES, LARGEST_FILE_MEGABYTES } from '../../lib/contract/lab-files.js';
import { inputName, readInput } from '../files.js';
import { outcomeOf } from '../output/lab-items.js';
import { table } from '../output/layout.js';
import { verb, type Verb } from '../remote/verb.js';

export const importVerb: Verb = verb<'importDevices', { file: string }>('importDevices', {
  usage: 'import <file>',
  examples: ['device import fleet.csv --dry-run', 'device import fleet.csv --ca Branches'],
  help: { file: 'CSV with a row of headings, or - for standard input' },
  omit: ['content', 'fileName'],
  prepare: async (_, { flags: { file }, terminal }) => ({
    content: await readInput(file, terminal, LARGEST_FILE_MEGABYTES),
    fileName: inputName(file),
  }),
  async run(request, { api, answer, note, warn }) {
    const reply = await api.importDevices(request);
    const { devices, warnings } = reply;
    const counts = LAB_OUTCOMES.map(
      (outcome) => `${devices.filter((each) => each.outcome === outcome).length} ${outcome}`,
    );
    answer(reply, [
      ...table(devices, { line: ({ line }) => line, name: ({ name }) => name, outcome: outcomeOf }),
      `${counted(devices.length, 'device')}: ${counts.join(', ')}.`,
    ]);
    warn(warnings);
    if (request.dryRun) note('This was a dry run: nothing has changed.');
  },
});

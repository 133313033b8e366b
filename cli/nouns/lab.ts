import { LARGEST_FILE_MEGABYTES } from '../../lib/contract/lab-files.js';
import { inputName, readTextFile } from '../files.js';
import { outcomeOf } from '../output/lab-items.js';
import { table } from '../output/layout.js';
import { deliver, outOption, type OutFlag } from '../remote/deliver.js';
import { noun, verb, type Verb } from '../remote/verb.js';

export const command: Verb = noun('lab', 'Declare a whole lab in one YAML file.', [
  verb<'applyLabFile', { file: string }>('applyLabFile', {
    usage: 'apply <file>',
    examples: ['lab apply examples/hierarchy.yaml --dry-run', 'lab apply examples/hierarchy.yaml'],
    help: { file: 'or - for standard input' },
    omit: ['content', 'fileName'],
    prepare: async (_, { flags: { file }, terminal }) => ({
      content: await readTextFile(file, terminal, LARGEST_FILE_MEGABYTES),
      fileName: inputName(file),
    }),
    async run(request, { api, answer, note, warn }) {
      const { items } = await api.applyLabFile(request);
      answer(
        { items },
        table(items, { kind: ({ kind }) => kind, name: ({ name }) => name, outcome: outcomeOf }),
      );
      warn(items.flatMap(({ name, warnings }) => warnings.map((each) => `${name}: ${each}`)));
      if (request.dryRun) note('This was a dry run: nothing has changed.');
    },
  }),
  verb<'exportLabFile', OutFlag>('exportLabFile', {
    usage: 'export',
    examples: ['lab export', 'lab export --secrets > lab.yaml'],
    options: [outOption()],
    async run(request, context) {
      const { warnings } = await deliver(
        context,
        () => context.api.exportLabFile(request),
        ({ content }) => content,
        { isPrivate: request.secrets },
      );
      context.warn(warnings);
    },
  }),
]);

import { extname } from 'node:path';
import { when } from '../../lib/base/wording.js';
import type { ReportFormat } from '../../lib/contract/runs.js';
import { describeCounts, someOf } from '../../lib/reports/wording.js';
import { lengthOf, storedRunLines } from '../output/runs.js';
import { createContext } from '../remote/context.js';
import { deliverFile, outOption, type OutFlag } from '../remote/deliver.js';
import { listVerb } from '../remote/list-verb.js';
import { noun, verb, type Verb } from '../remote/verb.js';

const FORMAT_BY_EXTENSION: Record<string, ReportFormat> = { '.xml': 'junit', '.json': 'json' };

export const command: Verb = noun('run', 'See test runs, and export their reports.', [
  listVerb('listRuns', {
    examples: ['run list', 'run list --device gw1.example.net'],
    plural: 'runs',
    columns: {
      id: ({ id }) => id,
      started: ({ startedAt }) => when(startedAt),
      took: lengthOf,
      state: ({ state }) => state,
      suites: ({ suites }) => someOf(suites),
      devices: ({ devices }) => someOf(devices, 1),
      cases: ({ counts }) => counts && describeCounts(counts),
    },
    none: 'No runs match. "pkilab test" makes one.',
  }),
  verb('getRun', { usage: 'show <id>', examples: ['run show 1'], show: storedRunLines }),
  verb<'exportRun', OutFlag>('exportRun', {
    usage: 'export <id>',
    examples: ['run export 1 --out report.html', 'run export 1 --format json'],
    help: { format: 'the file format; by the name that --out gives, or else html, unless given' },
    options: [outOption()],
    prepare: ({ format }, { flags }) => ({
      format:
        format ??
        FORMAT_BY_EXTENSION[
          flags.json && !flags.out ? '.json' : extname(flags.out ?? '').toLowerCase()
        ],
    }),
    // --json has chosen the format by now, and must not wrap the file.
    run(request, { flags, terminal }) {
      const context = createContext({ ...flags, json: false }, terminal);
      return deliverFile(context, () => context.api.exportRun(request));
    },
  }),
  verb('deleteRun', {
    usage: 'delete <id>',
    examples: ['run delete 1'],
    show: (_, { id }) => [`Deleted run ${id}.`],
  }),
]);

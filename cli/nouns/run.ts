import { extname } from 'node:path';
import { when } from '../../lib/base/wording.js';
import type { ReportFormat } from '../../lib/contract/runs.js';
import { LARGEST_RUN_MEGABYTES, readRunReport } from '../../lib/reports/read.js';
import { storableReport } from '../../lib/reports/storable.js';
import { describeCounts, someOf } from '../../lib/reports/wording.js';
import { inputName, readInput } from '../files.js';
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
  verb('beginRun', {
    usage: 'begin',
    summary:
      'For a harness of your own: begin a run, and keep other runs off the devices it claims.',
    examples: ['run begin --suites tunnels --devices gw1,gw2 --claims gw1'],
    help: { suites: 'the names of what it runs', devices: 'the devices that it tests' },
    prepare: ({ claims = [] }) => ({ claims }),
    show: storedRunLines,
  }),
  verb('renewRun', {
    usage: 'renew <id>',
    summary: 'Keep a run that you began live for another 30 seconds.',
    examples: ['run renew 1'],
    show: (_, { id }) => [`Renewed run ${id}.`],
  }),
  verb<'finishRun', { file: string }>('finishRun', {
    usage: 'finish <id> <file>',
    summary: 'Store the report of a run that you began, and free its devices.',
    examples: ['run finish 1 report.json'],
    help: { file: 'the report as JSON, or - for standard input' },
    omit: ['report'],
    async prepare(_, { flags: { file }, terminal }) {
      const content = await readInput(file, terminal, LARGEST_RUN_MEGABYTES);
      return { report: storableReport(readRunReport(content, inputName(file))) };
    },
    show: storedRunLines,
  }),
]);

// `npm run bench`. docs/performance.md describes the method.
import { Command, Option } from 'commander';
import { isIsolated, runIsolated } from './namespace.js';
import { ROWS } from './rows/index.js';
import { runRows } from './run.js';
import type { Settings } from './stage.js';

const names = ROWS.map(({ name }) => name);
const program = new Command('npm run bench --')
  .description('Runs pkilab and its peers in turn, in a network namespace of their own.')
  .argument('[rows...]', `any of ${names.join(', ')}; all unless given`)
  .addOption(new Option('--quick', 'short runs and small stores, to try things out').default(false))
  .option('--profile <dir>', 'write a CPU profile of each pkilab there, which slows it')
  .option('--baseline <dir>', 'compare scep and cmp with the pkilab that is built there')
  .option('--new-openssl <file>', 'an openssl of 3.5 or later, the peer for ML-DSA')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : 2))
  .parse();

const chosen = program.args.map(
  (name) =>
    ROWS.find((row) => row.name === name) ??
    program.error(`There is no row "${name}". The rows are ${names.join(', ')}.`),
);

process.exitCode = isIsolated()
  ? await runRows(chosen.length > 0 ? chosen : ROWS, program.opts<Settings>())
  : await runIsolated();

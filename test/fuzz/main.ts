// npm run fuzz: starts a lab on loopback, and sends it damaged inputs.
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { formatDuration, isDuration, MINUTE, parseDuration } from '../../lib/base/duration.js';
import { Campaign, LAYERS, serveForFuzzing, type Finding } from './campaign.js';

const FINDINGS = 'fuzz-findings';
const MOST_SAVED = 200;
/** With many at once, the server shares its queries and commits among more of them. */
const SENDERS = 128;

function count(text: string) {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Give a whole number.');
  return Number(text);
}

function duration(text: string) {
  if (!isDuration(text)) throw new InvalidArgumentError('Give a duration, such as 90s or 20m.');
  return parseDuration(text);
}

function prefix(text: string) {
  if (LAYERS.some(({ name }) => name.startsWith(text))) return text;
  throw new InvalidArgumentError(`Choose from: ${LAYERS.map(({ name }) => name).join(', ')}.`);
}

const flags = new Command('npm run fuzz --')
  .option('--inputs <count>', 'how many inputs to send', count, 10_000)
  .addOption(new Option('--for <duration>', 'how long').argParser(duration).conflicts('inputs'))
  .option('--seed <text>', 'decides every mutation', randomBytes(4).toString('hex'))
  .option('--from <number>', 'the number of the first input', count, 0)
  .option('--only <layer>', 'a target or layer, such as scep or "cmp header"', prefix)
  .parse()
  .opts<{ inputs: number; for?: number; seed: string; from: number; only?: string }>();

let saved = 0;

function save(finding: Finding) {
  if (++saved > MOST_SAVED) return;
  const { seed, only } = flags;
  const which =
    finding.number === undefined
      ? `--from ${flags.from} --inputs ${campaign.tally.total}`
      : `--from ${finding.number} --inputs 1`;
  const replay = `npm run fuzz -- --seed '${seed}' ${which}${only ? ` --only '${only}'` : ''}`;
  const file = join(FINDINGS, `${encodeURIComponent(seed)}-${flags.from}-${saved}.json`);
  mkdirSync(FINDINGS, { recursive: true });
  writeFileSync(file, JSON.stringify({ seed, replay, ...finding }, undefined, 2));
  console.log(`FINDING ${finding.layer ?? ''}: ${finding.problem}\n  ${file}: ${replay}`);
}

let isInterrupted = false;
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => (isInterrupted = true));

const directory = mkdtempSync(join(tmpdir(), 'pkilab-fuzz-'));
const server = await serveForFuzzing({ dataDir: join(directory, 'data') });
const startedAt = performance.now();
const elapsed = () => performance.now() - startedAt;
const campaign = await Campaign.prepare(server, {
  seed: flags.seed,
  from: flags.from,
  layers: LAYERS.filter(({ name }) => name.startsWith(flags.only ?? '')),
  senders: SENDERS,
  isOver: (started) =>
    isInterrupted || (flags.for === undefined ? started >= flags.inputs : elapsed() >= flags.for),
  onFinding: save,
});
const progress = () =>
  `${campaign.tally.total} inputs in ${formatDuration(elapsed())} with seed ${flags.seed}, ` +
  `findings: ${campaign.findings.length}`;

console.log(`Fuzzing ${server.url} with seed ${flags.seed}.`);
setInterval(() => console.log(progress()), MINUTE).unref();
try {
  await campaign.run();
} finally {
  console.log(`\n${campaign.tally.format()}\n\n${campaign.byTarget.format()}\n\n${progress()}`);
  await server.stop();
  rmSync(directory, { recursive: true, force: true });
}
process.exitCode = campaign.findings.length > 0 ? 1 : 0;

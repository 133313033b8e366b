// Steps, and the reply that is made of them. A step ends wherever Junos asks or must be waited for.
import type { JunosSetup, JunosStep } from '../../../../lib/contract/junos.js';
import { junosText } from './text.js';

export interface Printout {
  steps: JunosStep[];
  warnings: string[];
  /** Each word that stands for a value, with the flag that gives it. */
  placeholders?: Record<string, string>;
}

type Details = Partial<Pick<JunosStep, 'notes' | 'afterwards' | 'destructiveCommands'>>;

const COMMIT = 'run "commit and-quit".';

export function configure(title: string, lines: string[], details: Details = {}): JunosStep {
  return { ...operate(title, lines, { afterwards: COMMIT, ...details }), mode: 'configuration' };
}

export function operate(title: string, lines: string[], details: Details = {}): JunosStep {
  return { title, mode: 'operational', notes: [], lines, destructiveCommands: [], ...details };
}

/** `set` adds to a list and leaves other statements, so whatever is set is deleted first. */
export function replace(path: string, statements: readonly string[]): string[] {
  return [`delete ${path}`, ...statements.map((statement) => `set ${path} ${statement}`)];
}

export function setupOf(protocol: JunosSetup['protocol'], printout: Printout): JunosSetup {
  const steps = printout.steps.map(withDeletionsFirst);
  const placeholders = Object.entries(printout.placeholders ?? {});
  const warnings = [...printout.warnings];
  if (placeholders.length > 0) {
    const list = placeholders.map(([word, flag]) => `${word} (${flag})`).join(', ');
    warnings.push(`Replace these words, or give their flags: ${list}.`);
  }
  const linesIn = (mode: JunosStep['mode']) =>
    steps.filter((step) => step.mode === mode).flatMap((step) => step.lines);
  return {
    protocol,
    configuration: linesIn('configuration').filter((line) => !isDeletion(line)),
    commands: linesIn('operational'),
    steps,
    warnings,
    text: junosText(steps, warnings),
    deletions: [...new Set(linesIn('configuration').filter(isDeletion))],
    destructiveCommands: steps.flatMap((step) => step.destructiveCommands),
    placeholders: placeholders.map(([word]) => word),
  };
}

function isDeletion(line: string): boolean {
  return line.startsWith('delete ');
}

function withDeletionsFirst(step: JunosStep): JunosStep {
  const deletions = new Set(step.lines.filter(isDeletion));
  return { ...step, lines: [...deletions, ...step.lines.filter((line) => !isDeletion(line))] };
}

// Junos steps as text. Junos skips a line that begins with `#`, so all but the lines are comments.
import type { JunosStep } from '../../../../lib/contract/junos.js';
import { printable } from '../../../../lib/runtime/log.js';

const PASTING_RULE =
  'Paste one step at a time. Junos would take a line that follows a question as its answer.';

export function junosText(steps: readonly JunosStep[], warnings: readonly string[]): string {
  const head = [...warnings.map((warning) => `Warning: ${warning}`), PASTING_RULE].map(comment);
  return [head, ...steps.map(stepLines)].map((block) => `${block.join('\n')}\n`).join('\n');
}

function comment(text: string): string {
  return `# ${printable(text)}`;
}

/** The lines come last, since even a comment would be taken as the answer to a question. */
function stepLines(step: JunosStep, index: number): string[] {
  const { title, mode, notes, lines, destructiveCommands, afterwards } = step;
  return [
    comment(`${index + 1}. ${title} (in ${mode} mode)`),
    ...notes.map((note) => comment(`   ${note}`)),
    ...(afterwards ? [comment(`   After pasting: ${afterwards}`)] : []),
    ...destructiveCommands.map(comment),
    ...lines,
  ];
}

import { explain, PkilabError } from '../base/errors.js';
import { printable } from '../runtime/log.js';

const MOST_TOLD = 20;

/** Gathers what is wrong with a file, so that one attempt tells of as much as it can. */
export class Mistakes {
  private readonly found: { line: number; text: string }[] = [];

  constructor(
    private readonly fileName: string,
    /** What follows from a mistake. */
    private readonly consequence = 'nothing was applied',
  ) {}

  add(line: number, text: string): void {
    this.found.push({ line, text });
  }

  /** Makes a refusal a mistake on that line. */
  check(line: number, attempt: () => unknown): void {
    try {
      attempt();
    } catch (error) {
      if (!(error instanceof PkilabError)) throw error;
      this.add(line, explain(error));
    }
  }

  throwIfAny(): void {
    if (this.found.length > 0) throw this.toError();
  }

  /** Each on a line of its own, in the form that editors jump to. */
  toError(): PkilabError {
    const inOrder = this.found.toSorted((a, b) => a.line - b.line);
    const lines = [
      ...new Set(inOrder.map(({ line, text }) => `${this.fileName}:${line}: ${text}`)),
    ];
    const count = lines.length === 1 ? 'a mistake' : `${lines.length} mistakes`;
    const told = [
      `${this.fileName} has ${count}, so ${this.consequence}.`,
      ...lines.slice(0, MOST_TOLD),
      ...(lines.length > MOST_TOLD ? [`And ${lines.length - MOST_TOLD} more.`] : []),
    ];
    return new PkilabError('invalidArgument', told.map(printable).join('\n'));
  }
}

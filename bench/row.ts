import type { ProgramName } from './programs.js';
import type { Stage } from './stage.js';

/** One line of the table that a run ends with. */
export interface Figure {
  work: string;
  pkilab: string;
  beside?: string;
  ratio?: number;
  target?: { text: string; isMet: boolean };
}

export interface Row {
  name: string;
  needs: readonly ProgramName[];
  /** Rejects if a reply was not valid. */
  measure(stage: Stage): Promise<Figure[]>;
}

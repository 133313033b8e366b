import type { Grade } from '../../lib/contract/run-report.js';
import type { RunState } from '../../lib/contract/runs.js';
import { GRADE_WORDS, STATE_WORDS } from '../../lib/reports/wording.js';
import type { Look, Tone } from '../ui/badge.js';

const TONES: Record<Grade | RunState, Tone> = {
  passed: 'good',
  observed: 'info',
  failed: 'bad',
  inconclusive: 'warn',
  knownDeviation: 'warn',
  skipped: 'plain',
  running: 'info',
  abandoned: 'warn',
  stopped: 'warn',
};

export function lookOfGrade(grade: Grade): Look {
  return { label: GRADE_WORDS[grade].label, tone: TONES[grade] };
}

export function lookOfState(state: RunState): Look {
  return { label: STATE_WORDS[state], tone: TONES[state] };
}

// The interface as sorted lines, one fact a line: as released, and as the code at hand has it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startLab } from '../../support/lab.js';
import { answerAt } from '../plain-rest.js';
import { commandFacts } from './commands.js';
import { errorFacts } from './error-codes.js';
import { exportFacts } from './exports.js';
import { grpcFacts } from './grpc.js';
import { jsonOutputFacts } from './json-output.js';
import { labFileFacts } from './lab-file.js';
import { metricFacts } from './metrics.js';
import { pathFacts } from './paths.js';
import { restFacts } from './rest.js';
import { roleFacts } from './roles.js';
import { variableFacts } from './variables.js';

export const LIST_FILE = join(import.meta.dirname, '..', 'interface.txt');

export function releasedInterface() {
  return readFileSync(LIST_FILE, 'utf8').split('\n').filter(Boolean);
}

export async function currentInterface() {
  const lab = await startLab({ host: '127.0.0.1' });
  try {
    const openApi = await answerAt(lab, '/openapi.json');
    const facts = [
      restFacts(openApi),
      grpcFacts(),
      errorFacts(),
      await commandFacts(),
      await variableFacts(),
      await exportFacts(),
      await roleFacts(lab, openApi),
      await labFileFacts(lab),
      await pathFacts(lab),
      await metricFacts(lab),
      await jsonOutputFacts(lab),
    ];
    return [...new Set(facts.flat())].sort();
  } finally {
    await lab.stop();
  }
}

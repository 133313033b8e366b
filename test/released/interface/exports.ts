// The functions that the manual tells users to import. Add new ones here.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { REPOSITORY } from '../formats.js';

/** All that `import … from "pkilab"` gives, besides types. */
export const LIBRARY = [
  'PkilabError',
  'compareRuns',
  'connect',
  'htmlReport',
  'junitReport',
  'probeIke',
  'probeTls',
  'runSuites',
  'startLab',
  'waitForEnrollment',
  'waitForRenewal',
  'waitForStatus',
];

// The paths are part of the promise: a module that moves leaves a re-export behind.
const DOCUMENTED = [
  ['cli/simulate/lab-run.ts', 'simulateInLab'],
  ['simulator/fleet.ts', 'runFleet'],
  ...LIBRARY.map((name) => ['library/index.ts', name]),
];

export async function exportFacts() {
  const facts: string[] = [];
  for (const [path, name] of DOCUMENTED) {
    const file = join(REPOSITORY, path);
    const exported = existsSync(file) && (await import(file))[name];
    if (typeof exported === 'function') facts.push(`module ${path} exports the function ${name}`);
  }
  return facts;
}

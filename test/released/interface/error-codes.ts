// Error codes with their HTTP statuses. No list is exported, so each word in lib/ is tried as one.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isErrorCode, PkilabError } from '../../../lib/base/errors.js';
import { toProblem } from '../../../lib/wire/problem.js';
import { REPOSITORY } from '../formats.js';

export function errorFacts() {
  const folder = join(REPOSITORY, 'lib');
  const words = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').match(/\w+/g) ?? []);
  return [...new Set(words)]
    .filter(isErrorCode)
    .map((code) => `error ${code} is HTTP ${toProblem(new PkilabError(code, '')).status}`);
}

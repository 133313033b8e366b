// Writes schemas/ from the zod schemas that the readers use.
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { packagePath } from '../lib/runtime/package-files.js';
import { yamlFileSchema, yamlSchemaOf, type JsonSchema } from '../lib/yaml/json-schema.js';
import { labFileSchema } from '../services/ca/admin/lab-files/json-schema.js';
import { ExpectationsFile } from '../testbench/suites/expectations.js';
import { Scenario } from '../testbench/suites/scenario.js';

const SCHEMAS: Record<string, () => JsonSchema> = {
  'lab.schema.json': labFileSchema,
  'scenario.schema.json': () => yamlFileSchema('pkilab scenario', yamlSchemaOf(Scenario)),
  'expectations.schema.json': () =>
    yamlFileSchema('pkilab expectations', yamlSchemaOf(ExpectationsFile)),
};

/** The text that each file must have. */
export function schemaFiles(): [name: string, text: string][] {
  return Object.entries(SCHEMAS).map(([name, make]) => [
    name,
    `${JSON.stringify(make(), null, 2)}\n`,
  ]);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  mkdirSync(packagePath('schemas'), { recursive: true });
  for (const [name, text] of schemaFiles()) {
    writeFileSync(packagePath('schemas', name), text);
    console.log(`Wrote schemas/${name}`);
  }
}

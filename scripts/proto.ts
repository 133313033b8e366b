// Writes proto/ from the contract. A change that would stop existing clients is refused, unless
// --allow-breaking is given; even then no field number is used again.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { APIS } from '../lib/contract/index.js';
import { packagePath } from '../lib/runtime/package-files.js';
import { generateProto } from '../lib/wire/proto/generate.js';
import { readProtoFolder } from '../lib/wire/proto/published.js';

const { values } = parseArgs({ options: { 'allow-breaking': { type: 'boolean' } } });
const folder = packagePath('proto');
const published = readProtoFolder(folder);
const { files, breaks } = generateProto(APIS, published);

if (breaks.length > 0 && !values['allow-breaking']) {
  console.error(['These changes would stop clients built from proto/:', ...breaks].join('\n  '));
  console.error('Add a new field or operation instead, or run: npm run proto -- --allow-breaking');
  process.exit(1);
}

mkdirSync(folder, { recursive: true });
for (const name of published.keys()) {
  if (!files.has(name)) rmSync(join(folder, name));
}
for (const [name, text] of files) {
  if (published.get(name) === text) continue;
  writeFileSync(join(folder, name), text);
  console.log(`Wrote proto/${name}`);
}

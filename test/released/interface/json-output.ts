// The fields of --json, for the commands whose output is not a reply of the API.
import { join } from 'node:path';
import { cliFor } from '../../support/cli.js';
import type { Lab } from '../../support/lab.js';
import { enrolledScepDevice } from '../../support/scep.js';
import { save, scratchDatabase, scratchDirectory } from '../../support/scratch.js';

export async function jsonOutputFacts(lab: Lab) {
  const name = 'reported';
  await lab.api.createCredential({ name, secret: name, triggerPercent: 20 });
  const device = await enrolledScepDevice(lab, { subject: `CN=${name}`, password: name });
  await device.renew();
  const backup = join(scratchDirectory(), 'lab.backup');

  const commands = {
    backup: [backup, '--database-url', lab.databaseUrl],
    restore: [backup, '--database-url', await scratchDatabase()],
    verify: [save(device.pem), '--ca', save(lab.caPem), '--junos'],
    'wait renewal': [name, '--since', '1h', '--expect', 'early'],
    simulate: ['--devices', '1', '--cycles', '0', '--protocol', 'cmp', '--key', 'ec-p256'],
    'device add': ['added.example.net'],
    'ca show': ['missing'],
  };
  const facts: string[] = [];
  for (const [words, args] of Object.entries(commands)) {
    const { stdout, stderr } = await cliFor(lab).run([...words.split(' '), ...args, '--json']);
    const fields = fieldsIn(JSON.parse(stdout || stderr), '');
    facts.push(...fields.map((field) => `json pkilab ${words}: ${field}`));
  }
  // Backups count rows by table, and a migration may rename a table.
  return facts.map((fact) => fact.replace(/\.rows\.\w+/, '.rows.{table}'));
}

function fieldsIn(value, path: string): string[] {
  if (value === null) return [];
  if (Array.isArray(value)) {
    return [`${path} is array`, ...value.flatMap((each) => fieldsIn(each, `${path}[]`))];
  }
  if (typeof value !== 'object') return [`${path} is ${typeof value}`];
  return Object.entries(value).flatMap(([key, inner]) => fieldsIn(inner, `${path}.${key}`));
}

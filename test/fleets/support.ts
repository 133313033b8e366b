import * as der from '../../lib/pkix/der/writer.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import { EMPTY_NAME } from '../../lib/pkix/names.js';
import type { Lab } from '../support/lab.js';
import { enrolledScepDevice } from '../support/scep.js';

/** Each means something else to a spreadsheet, to YAML or to the importer. */
export const ODD_LABELS = {
  formula: '=HYPERLINK("x")',
  guarded: "'-1",
  notes: 'one; two,\n# three\u00a0: “four”',
  version: '1.20',
  nothing: 'null',
  Größe: 'yes',
  hostname: 'other',
  constructor: 'x',
};

const commonName = (value: string, tag: number) =>
  der.sequence(der.setOf([der.sequence(der.oid('2.5.4.3'), der.text(value, tag))]));

/** Devices that make themselves, with names that are hard to write down. */
export async function enrollOddDevices(lab: Lab, password: string) {
  for (const names of [
    { subject: EMPTY_NAME, dns: ['nameless.example.net'] },
    { subject: commonName('plain', Tag.utf8String), email: ['a,b@example.net'] },
    { subject: commonName('Müller, "A"\u00a0+ #1 ', Tag.utf8String) },
    { subject: 'CN=null' },
  ]) {
    await enrolledScepDevice(lab, { ...names, password });
  }
}

/** All that a file can touch, sealed secrets and the audit trail included. */
export function stateOf({ database }: Lab) {
  const tables = ['authorities', 'profiles', 'credentials', 'devices'];
  return Promise.all([
    ...tables.map((table) => database`table ${database(table)} order by 1`),
    // RA and responder certificates are issued in the background.
    database`select * from audit where action not like 'certificate.%' order by id`,
  ]);
}

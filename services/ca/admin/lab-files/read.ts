import type { z } from 'zod';
import { MOST_DEVICES_IN_FILE } from '../../../../lib/contract/lab-files.js';
import { encodeGeneralName } from '../../../../lib/pkix/alt-names.js';
import { parseSubtrees } from '../../../../lib/pkix/constraints/subtrees.js';
import { parseDeviceSubject, parseNameText } from '../../../../lib/pkix/name-text.js';
import { Mistakes } from '../../../../lib/yaml/mistakes.js';
import { parseYaml, type ParsedYaml, type Path } from '../../../../lib/yaml/parse.js';
import { isBlank, readMessage } from '../../../../lib/yaml/values.js';
import {
  SECTION_NAMES,
  SECTIONS,
  type Declared,
  type Entry,
  type LabFile,
  type Section,
} from './entries.js';

/** One transaction holds locks for each entry but a device, and Postgres has room for only so many. */
const MOST_ENTRIES = 2000;

const SECTIONS_HINT = `The sections are: ${SECTION_NAMES.join(', ')}.`;

/** Reads a lab file, and refuses every mistake that can be told without looking at the lab. */
export function readLabFile(content: string, fileName = 'lab.yaml'): LabFile {
  const mistakes = new Mistakes(fileName);
  const yaml = parseYaml(content, mistakes);
  const sections = readSections(yaml, mistakes);
  const read = <Name extends Section>(name: Name) =>
    readEntries(name, sections.get(name), yaml, mistakes);
  const lab = {
    fileName,
    authorities: read('authorities'),
    profiles: read('profiles'),
    credentials: read('credentials'),
    devices: read('devices'),
  };

  checkNames(lab, mistakes);
  for (const entry of lab.authorities.filter(({ fields }) => fields.default).slice(1)) {
    mistakes.add(entry.lineOf('default'), 'Only one authority can be the default.');
  }
  checkCount(lab.devices, MOST_DEVICES_IN_FILE, 'devices', mistakes);
  const others = [...lab.authorities, ...lab.profiles, ...lab.credentials];
  checkCount(others, MOST_ENTRIES, 'entries besides its devices', mistakes);
  mistakes.throwIfAny();
  return lab;
}

function checkCount(
  entries: Entry<object>[],
  most: number,
  what: string,
  mistakes: Mistakes,
): void {
  const surplus = entries[most];
  if (surplus) mistakes.add(surplus.lineOf(), `A file holds up to ${most} ${what}. Split it here.`);
}

function readSections({ root, lineOf }: ParsedYaml, mistakes: Mistakes): Map<unknown, unknown> {
  if (!(root instanceof Map)) {
    mistakes.add(1, `${isBlank(root) ? 'It is empty' : 'It has no sections'}. ${SECTIONS_HINT}`);
    throw mistakes.toError();
  }
  for (const name of [...root.keys()].map(String)) {
    // As in a compose file, a key that begins with x- is a place for anchors.
    if (Object.hasOwn(SECTIONS, name) || name.startsWith('x-')) continue;
    mistakes.add(lineOf([name]), `Unknown section "${name}". ${SECTIONS_HINT}`);
  }
  return root;
}

function readEntries<Name extends Section>(
  section: Name,
  given: unknown,
  yaml: ParsedYaml,
  mistakes: Mistakes,
): Entry<Declared<Name>>[] {
  if (given === undefined || isBlank(given)) return [];
  if (!Array.isArray(given) && !(given instanceof Map)) {
    mistakes.add(yaml.lineOf([section]), `"${section}" must be a list of entries.`);
    return [];
  }

  const entries = new Map<string, Entry<Declared<Name>>>();
  for (const [place, value] of given.entries() as Iterable<[string | number, unknown]>) {
    const lineOf = (...path: Path) => yaml.lineOf([section, place, ...path]);
    const written = given instanceof Map ? namedByKey(place, value) : value;
    const fields = readFields(SECTIONS[section], written, lineOf, mistakes);
    if (!fields) continue;
    const twin = entries.get(fields.name);
    if (twin) mistakes.add(lineOf('name'), `"${fields.name}" is on line ${twin.lineOf()} already.`);
    else entries.set(fields.name, { fields: fields as Declared<Name>, lineOf });
  }
  return [...entries.values()];
}

/** A section may also be a map from each name to its fields. */
function namedByKey(name: unknown, fields: unknown): unknown {
  if (isBlank(fields)) return new Map([['name', name]]);
  return fields instanceof Map ? new Map([['name', name], ...fields]) : fields;
}

function readFields(
  schema: z.ZodObject,
  written: unknown,
  lineOf: Entry<never>['lineOf'],
  mistakes: Mistakes,
): { name: string } | undefined {
  if (!(written instanceof Map)) {
    mistakes.add(lineOf(), 'An entry is a set of fields, and begins "- name: NAME".');
    return undefined;
  }
  return readMessage(schema, written, lineOf, mistakes) as { name: string } | undefined;
}

/** The schemas take these as text, and would leave their mistakes to be found one at a time. */
function checkNames({ authorities, profiles, devices }: LabFile, mistakes: Mistakes): void {
  const checkEach = (
    entry: Entry<object>,
    path: Path,
    texts: string[] = [],
    parse: (text: string) => unknown = (text) => parseSubtrees([text]),
  ) => texts.forEach((text, at) => mistakes.check(entry.lineOf(...path, at), () => parse(text)));

  const checkSubject = (entry: Entry<{ subject?: string }>, parse: (text: string) => Buffer) => {
    const { subject } = entry.fields;
    if (subject !== undefined) checkEach(entry, ['subject'], [subject], parse);
  };

  for (const entry of authorities) {
    checkSubject(entry, parseNameText);
    for (const side of ['permitted', 'excluded'] as const) {
      checkEach(entry, ['nameConstraints', side], entry.fields.nameConstraints?.[side]);
    }
  }
  for (const entry of profiles) checkEach(entry, ['allowedNames'], entry.fields.allowedNames);
  for (const entry of devices) {
    checkSubject(entry, parseDeviceSubject);
    for (const type of ['dns', 'email', 'ip'] as const) {
      checkEach(entry, [type], entry.fields[type], (value) => encodeGeneralName({ type, value }));
    }
  }
}

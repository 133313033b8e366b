// Devices as CSV, which `device import` reads back with no change.
import { when } from '../base/wording.js';
import { RENEWAL_TERM_NAMES } from '../contract/credentials.js';
import type { DeviceView } from '../contract/devices.js';
import { declarableNames } from '../contract/declarable-names.js';
import { JUNOS_CHOICE_NAMES } from '../contract/junos-choices.js';
import { splitList, writeCell } from './cells.js';
import {
  CHOICE_PREFIX,
  choiceByShortHeading,
  columnOf,
  LABEL_PREFIX,
  REPORT_HEADINGS,
} from './device-columns.js';

type Cell = string | number | boolean | undefined;

const FIELD_HEADINGS = [
  'name',
  'authority',
  'subject',
  'dns',
  'email',
  'ip',
  'address',
  ...RENEWAL_TERM_NAMES,
  'disabled',
] as const;

type Heading = (typeof FIELD_HEADINGS)[number] | (typeof REPORT_HEADINGS)[number];

export function devicesAsCsv(devices: readonly DeviceView[]): string {
  const keys = [...new Set(devices.flatMap(({ labels }) => Object.keys(labels)))].sort();
  const choices = JUNOS_CHOICE_NAMES.filter((choice) =>
    devices.some(({ junos }) => junos?.[choice] !== undefined),
  );
  const rows = devices.map((device) => {
    const cells = cellsOf(device);
    const labels = new Map(Object.entries(device.labels));
    return [
      ...FIELD_HEADINGS.map((heading) => cells[heading]),
      ...choices.map((choice) => [device.junos?.[choice] ?? []].flat().join(' ')),
      ...keys.map((key) => labels.get(key)),
      ...REPORT_HEADINGS.map((heading) => cells[heading]),
    ];
  });
  const headings = [
    ...FIELD_HEADINGS,
    ...choices.map((choice) => CHOICE_PREFIX + choice),
    ...keys.map(labelHeading),
    ...REPORT_HEADINGS,
  ];
  const line = (row: Cell[]) => `${row.map((cell) => writeCell(String(cell ?? ''))).join()}\n`;
  const text = [headings, ...rows].map(line).join('');
  // Excel reads a file as UTF-8 only if it begins with this mark.
  return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text;
}

function cellsOf(device: DeviceView): Partial<Record<Heading, Cell>> {
  const { subject, dns, email, ip } = declarableNames(device);
  return {
    ...device,
    // A space at the end of a cell is lost, even behind a backslash.
    subject: subject?.replace(/\\ $/, '\\20'),
    dns: listCell(dns),
    email: listCell(email),
    ip: listCell(ip),
    certificateState: device.state,
    certificateSerial: device.serial,
    certificateExpires: when(device.notAfter),
    renewalDue: when(device.renewalDueAt),
    lastVerdict: device.renewals.at(-1)?.verdict,
  };
}

/** Empty if a name has a separator in it, since an empty cell changes nothing. */
function listCell(names: readonly string[] = []): string {
  return names.every((name) => splitList(name)[0] === name) ? names.join(' ') : '';
}

function labelHeading(key: string): string {
  const column = columnOf(key);
  const isPlain = column.kind === 'label' && column.key === key && !column.typoOf;
  return isPlain && !choiceByShortHeading(key) ? key : LABEL_PREFIX + key;
}

// What the heading of a column means in a list of devices.
import { isTypoOf } from '../base/spelling.js';
import { labelKey } from '../contract/fields.js';
import { JUNOS_CHOICE_NAMES, type JunosChoiceName } from '../contract/junos-choices.js';

/** The headings of each field, in lower case and with no spaces. Of two in a file, the earlier wins. */
const HEADINGS = {
  name: ['name', 'devicename', 'device', 'hostname', 'host'],
  authority: ['authority', 'ca', 'caname', 'certificateauthority', 'issuingca'],
  subject: ['subject', 'subjectdn', 'subjectname', 'distinguishedname', 'dn'],
  dns: ['dns', 'dnsname', 'dnsnames', 'fqdn', 'domainname'],
  email: ['email', 'emails', 'emailaddress', 'emailaddresses'],
  ip: ['ip', 'ips', 'ipaddress', 'ipaddresses'],
  address: ['address', 'probeaddress', 'ikeaddress', 'gatewayaddress'],
  profile: ['profile', 'certificateprofile', 'certprofile'],
  lifetime: ['lifetime', 'certificatelifetime', 'validity'],
  triggerPercent: [
    'triggerpercent',
    'triggerpercentage',
    'trigger',
    'renewaltrigger',
    'reenrolltriggertimepercentage',
  ],
  renewBefore: ['renewbefore'],
  dueIn: ['duein'],
  tolerance: ['tolerance'],
  disabled: ['disabled'],
  enabled: ['enabled'],
  secret: ['secret', 'enrollmentsecret', 'challengepassword', 'sceppassword', 'cmpsecret'],
};
export type DeviceField = keyof typeof HEADINGS;
const FIELDS = Object.keys(HEADINGS) as DeviceField[];

/** Each Junos choice has the heading `junos.NAME`. */
export const CHOICE_PREFIX = 'junos.';

/** These need no prefix. An inventory may mean something else by them, so its cells decide. */
const SHORT_CHOICE_HEADINGS = new Map<string, JunosChoiceName>([
  ['protocol', 'protocol'],
  ['enrollmentprotocol', 'protocol'],
  ['revocation', 'revocation'],
  ['revocationcheck', 'revocation'],
  ['key', 'key'],
  ['keytype', 'key'],
  ['newkey', 'newKey'],
  ['regeneratekeypair', 'newKey'],
]);

/** What a list tells of a device, and an import has no use for. */
export const REPORT_HEADINGS = [
  'certificateState',
  'certificateSerial',
  'certificateExpires',
  'renewalDue',
  'renewalCount',
  'lastVerdict',
] as const;

/** It makes a label of any heading, with the key exactly as written. */
export const LABEL_PREFIX = 'label:';

const SECRET_PARTS =
  /passw|passphrase|passcode|secret|token|credential|community|preshared|privatekey|privkey|apikey|sshkey|authkey|pwd|psk|kennwort|motdepasse|contrasena/;
const SECRET_WORDS = /\b(pass|pw|pin|otp|totp|creds?|auth|key$|keys$)\b/;

export type Column =
  | { kind: 'field'; field: DeviceField; rank: number }
  | { kind: 'choice'; choice: JunosChoiceName }
  | { kind: 'label'; key: string; typoOf?: DeviceField }
  | { kind: 'secret' | 'report' | 'nameless' };

export function isField(column: Column, field: DeviceField): boolean {
  return column.kind === 'field' && column.field === field;
}

export function columnOf(heading: string): Column {
  if (heading.toLowerCase().startsWith(LABEL_PREFIX)) {
    return { kind: 'label', key: heading.slice(LABEL_PREFIX.length).trim() };
  }
  const words = wordsOf(heading);
  const folded = fold(heading);
  const field = FIELDS.find((each) => HEADINGS[each].includes(folded));
  if (field) return { kind: 'field', field, rank: HEADINGS[field].indexOf(folded) };
  const choice = JUNOS_CHOICE_NAMES.find((each) => `junos${each.toLowerCase()}` === folded);
  if (choice) return { kind: 'choice', choice };
  if (REPORT_HEADINGS.some((each) => each.toLowerCase() === folded)) return { kind: 'report' };
  if (looksSecret(words)) return { kind: 'secret' };

  const key = labelKeyOf(heading);
  if (!labelKey.safeParse(key).success) return { kind: 'nameless' };
  const typoOf = FIELDS.find((each) => HEADINGS[each].some((meant) => isTypoOf(folded, meant)));
  return { kind: 'label', key, typoOf };
}

export function choiceByShortHeading(heading: string): JunosChoiceName | undefined {
  return heading.toLowerCase().startsWith(LABEL_PREFIX)
    ? undefined
    : SHORT_CHOICE_HEADINGS.get(fold(heading));
}

/** Other remarks stay, since one such as "(days)" changes what the cells mean. */
function fold(heading: string): string {
  return wordsOf(heading.replace(/\((optional|required)\)/i, '')).join('');
}

/** "Serial Number" is `serial-number`. */
export function labelKeyOf(heading: string): string {
  return heading
    .normalize()
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}._]+/gu, '-')
    .replace(/^[._-]+/, '')
    .slice(0, 63)
    .replace(/[._-]+$/, '');
}

function wordsOf(heading: string): string[] {
  const spaced = heading
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/(?<=\p{Ll})\p{Lu}/gu, ' $&');
  return spaced.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
}

/** When in doubt it is a secret: a label is shown to every reader, and goes into reports. */
function looksSecret(words: readonly string[]): boolean {
  return (
    SECRET_PARTS.test(words.join('')) ||
    SECRET_WORDS.test(words.join(' ').replace(/ ?\d+/g, '')) ||
    words.some((word) => isTypoOf(word, 'password') || isTypoOf(word, 'secret'))
  );
}

// What the heading of a column means in a list of devices.
import { isTypoOf } from '../base/spelling.js';
import { labelKey } from '../contract/fields.js';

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
  // Other remarks stay, since one such as "(days)" changes what the cells mean.
  const folded = wordsOf(heading.replace(/\((optional|required)\)/i, '')).join('');
  const field = FIELDS.find((each) => HEADINGS[each].includes(folded));
  if (field) return { kind: 'field', field, rank: HEADINGS[field].indexOf(folded) };
  if (REPORT_HEADINGS.some((each) => each.toLowerCase() === folded)) return { kind: 'report' };
  if (looksSecret(words)) return { kind: 'secret' };

  const key = labelKeyOf(heading);
  if (!labelKey.safeParse(key).success) return { kind: 'nameless' };
  const typoOf = FIELDS.find((each) => HEADINGS[each].some((meant) => isTypoOf(folded, meant)));
  return { kind: 'label', key, typoOf };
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

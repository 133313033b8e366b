// Whether a certificate fits the identity that an SRX expects of its peer.
import ipaddr from 'ipaddr.js';
import { PkilabError } from '../../../base/errors.js';
import { readAltNames } from '../../alt-names.js';
import { parseNameText } from '../../name-text.js';
import { formatName, readName, type NameAttribute } from '../../names.js';
import type { Fault } from '../findings.js';
import type { PathCertificate } from '../path-certificate.js';

export interface IkeIdentity {
  type: 'hostname' | 'email' | 'ip' | 'container' | 'wildcard';
  value: string;
}

/** With the words that a Junos configuration uses. */
const TYPES = new Map<string, IkeIdentity['type']>([
  ['hostname', 'hostname'],
  ['dns', 'hostname'],
  ['email', 'email'],
  ['user-at-hostname', 'email'],
  ['ip', 'ip'],
  ['inet', 'ip'],
  ['inet6', 'ip'],
  ['container', 'container'],
  ['wildcard', 'wildcard'],
]);

const ALT_NAMES = {
  hostname: { type: 'dns', noun: 'DNS name' },
  email: { type: 'email', noun: 'email address' },
  ip: { type: 'ip', noun: 'IP address' },
} as const;

/** Reads `hostname:example.net` or `wildcard OU=Lab`. A bare host, email or address needs no type. */
export function parseIkeIdentity(text: string): IkeIdentity {
  const [, word = '', rest = ''] = /^\s*([\w-]+)[:\s](.*)$/s.exec(text) ?? [];
  const named = TYPES.get(word.toLowerCase());
  const value = (named ? rest : text).trim().replace(/^"([^"]*)"$/, '$1');
  const type = named ?? typeOfBare(value);

  if (type === 'container' || type === 'wildcard') {
    const labels = fieldsOf(value).map(({ label }) => label);
    const repeated = labels.find((label, index) => labels.indexOf(label) < index);
    if (type === 'container' || !repeated) return { type, value };
    throw badIdentity(text, `a wildcard takes one value for ${repeated}, and a container several`);
  }
  if (type === 'ip') {
    if (!isAddress(value)) throw badIdentity(text, 'that is not an IP address');
    return { type, value: ipaddr.parse(value).toString() };
  }
  const shape = type === 'email' ? /^([^\s@=]*@)?[\w.-]+$/ : /^[\w.-]+$/;
  if (shape.test(value)) return { type, value };
  const isName = value.includes('=');
  throw badIdentity(
    text,
    isName ? 'a subject needs its type' : `that is no ${ALT_NAMES[type].noun}`,
  );
}

function typeOfBare(value: string): IkeIdentity['type'] {
  if (isAddress(value)) return 'ip';
  return value.includes('@') ? 'email' : 'hostname';
}

function isAddress(value: string): boolean {
  return ipaddr.IPv4.isValidFourPartDecimal(value) || ipaddr.IPv6.isValid(value);
}

function badIdentity(text: string, problem: string): PkilabError {
  return new PkilabError('invalidArgument', `Cannot read the IKE identity "${text}": ${problem}.`, {
    hint: 'Write hostname:example.net, email:ops@example.net, ip:192.0.2.1, container:OU=Lab,O=Example or wildcard:OU=Lab.',
  });
}

function fieldsOf(text: string): NameAttribute[] {
  return readName(parseNameText(text)).flat();
}

export function checkIkeIdentity(
  certificate: Pick<PathCertificate, 'subject' | 'altNames'>,
  { type, value }: IkeIdentity,
): Fault | undefined {
  if (type === 'container' || type === 'wildcard') return checkSubject(certificate, type, value);
  const { type: wanted, noun } = ALT_NAMES[type];
  const names = readAltNames(certificate.altNames)
    .filter((name) => name.type === wanted)
    .map((name) => name.value);
  if (names.some((name) => (type === 'ip' ? name === value : endsWithLabels(name, value)))) return;
  if (names.length === 0) {
    return {
      rule: 'ikeIdentity',
      problem: `It has no ${noun} among its alternative names, so ${type} ${value} cannot match.`,
      fix: `Enroll again with that ${noun}, or match the subject with a container or wildcard.`,
    };
  }
  const relation = type === 'ip' ? 'is not' : 'does not end in';
  return {
    rule: 'ikeIdentity',
    problem: `Its ${noun} (${names.join(', ')}) ${relation} ${value}.`,
    fix: `Set the identity to ${names.join(' or ')}, or enroll again with a name that fits.`,
  };
}

/** Whole labels only: `ample.net` is not the end of `gw1.example.net`. */
function endsWithLabels(name: string, ending: string): boolean {
  if (!name.toLowerCase().endsWith(ending.toLowerCase())) return false;
  const before = name.slice(0, -ending.length);
  if (before === '' || /^[.@]/.test(ending)) return true;
  return !ending.includes('@') && /[.@]$/.test(before);
}

function checkSubject(
  { subject }: Pick<PathCertificate, 'subject'>,
  type: 'container' | 'wildcard',
  text: string,
): Fault | undefined {
  const present = readName(subject).flat();
  const wanted = fieldsOf(text);
  const isSame = (a: NameAttribute, b?: NameAttribute) => a.oid === b?.oid && a.value === b.value;

  const missing = wanted.find((field) => !present.some((each) => isSame(field, each)));
  if (missing) {
    return {
      rule: 'ikeIdentity',
      problem: `Its subject, "${formatName(subject)}", has no ${missing.label}=${missing.value}.`,
      fix: `Write the ${type} with the subject's own values, in the same case.`,
    };
  }
  const runsFrom = (start: number) =>
    wanted.every((field, offset) => isSame(field, present[start + offset]));
  if (type === 'wildcard' || present.some((_, start) => runsFrom(start))) return undefined;
  return {
    rule: 'ikeIdentity',
    problem: `Its subject, "${formatName(subject)}", does not have ${text} together and in that order.`,
    fix: "Write the container in the subject's order, or use a wildcard, which takes any order.",
  };
}

// IKE identities, taken from certificates and checked by the rules of `verify --ike-id`.
import { PkilabError } from '../../../lib/base/errors.js';
import type { JunosChoices } from '../../../lib/contract/junos-choices.js';
import { readAltNames } from '../../../lib/pkix/alt-names.js';
import { formatAttribute, formatName, readName } from '../../../lib/pkix/names.js';
import { hasOpenSerialNumber } from '../../../lib/pkix/open-serial-number.js';
import {
  checkIkeIdentity,
  parseIkeIdentity,
  type IkeIdentity,
} from '../../../lib/pkix/path/junos/ike-identity.js';

export interface Named {
  name: string;
  subject: Buffer;
  altNames: Buffer | undefined;
}

/** What a device sends as its identity. */
export interface LocalIdentity {
  type: NonNullable<JunosChoices['identity']>;
  value: string;
}

const ALT_NAME_TYPES = { hostname: 'dns', email: 'email', ip: 'ip' } as const;

/** The fields of a subject that may name a group. */
const GROUP_LABELS = ['DC', 'OU', 'O', 'L', 'ST', 'C'];

export function usualIdentityType({ altNames }: Named): LocalIdentity['type'] {
  return readAltNames(altNames).some(({ type }) => type === 'dns') ? 'hostname' : 'dn';
}

export function identityOf(end: Named, type: LocalIdentity['type']): LocalIdentity {
  if (type === 'dn') return { type, value: formatName(end.subject) };
  const found = readAltNames(end.altNames).find((name) => name.type === ALT_NAME_TYPES[type]);
  if (!found) {
    throw new PkilabError(
      'conflict',
      `Device "${end.name}" has no ${type} to identify itself by.`,
      {
        hint: `Use --identity dn, or give it one with "pkilab device update ${end.name} --${ALT_NAME_TYPES[type]} NAME" and enroll again.`,
      },
    );
  }
  // An email address in quotation marks, say, is in the certificate and still matches nothing.
  const identity = parseIkeIdentity(`${type}:${found.value}`);
  checkMatched(end, identity, 'its peer');
  return { type, value: identity.value };
}

/** The rule that lets in this device. */
export function expectedOf(end: Named, type: LocalIdentity['type']): IkeIdentity {
  if (type !== 'dn') return { type, value: identityOf(end, type).value };
  if (hasOpenSerialNumber(end.subject)) {
    throw new PkilabError(
      'conflict',
      `The serial number of device "${end.name}" is not known yet.`,
      {
        hint: `Enroll it first, or give it its whole subject: pkilab device update ${end.name} --subject SUBJECT`,
      },
    );
  }
  return { type: 'container', value: formatName(end.subject) };
}

/** The rule that was given, or else a wildcard of all that the spokes' subjects share. */
export function spokesRule(spokes: readonly Named[], given: string | undefined): IkeIdentity {
  if (given === undefined) return sharedWildcard(spokes);
  const rule = parseIkeIdentity(/^\s*\w+\s*=/.test(given) ? `wildcard:${given}` : given);
  if (rule.type === 'wildcard' || rule.type === 'container') return rule;
  throw new PkilabError('invalidArgument', `A hub matches subjects, and "${given}" is none.`, {
    hint: 'Write it as wildcard:OU=Branch or container:OU=Branch,O=Example.',
  });
}

function sharedWildcard(spokes: readonly Named[]): IkeIdentity {
  const [first = [], ...others] = spokes.map(({ subject }) => readName(subject).flat());
  const shared = first.filter(({ oid, value }) =>
    others.every((fields) => fields.some((each) => each.oid === oid && each.value === value)),
  );
  const ofGroup = shared.filter(({ label }) => GROUP_LABELS.includes(label));
  const fields = ofGroup.length > 0 ? ofGroup : shared.filter(({ label }) => label === 'CN');
  // A wildcard takes one value for a field.
  const single = fields.filter(
    ({ oid }, at) => fields.findIndex((each) => each.oid === oid) === at,
  );
  if (single.length > 0) return { type: 'wildcard', value: single.map(formatAttribute).join(',') };
  throw new PkilabError('conflict', "The spokes' subjects have no field in common to match.", {
    hint: 'Give each a subject such as CN=NAME,OU=Branch, and enroll it again.',
  });
}

export function checkMatched(end: Named, rule: IkeIdentity, judge: string): void {
  const fault = checkIkeIdentity(end, rule);
  if (!fault) return;
  throw new PkilabError(
    'conflict',
    `Device "${end.name}" does not fit the identity that ${judge} would expect. ${fault.problem}`,
    { hint: fault.fix },
  );
}

import { encodeAltNames } from '../lib/pkix/alt-names.js';
import { parseNameText } from '../lib/pkix/name-text.js';
import type { Identity } from './settings.js';

export const NAME_PLACEHOLDER = '{name}';
export const DEFAULT_SUBJECT = `O=pkilab simulator,CN=${NAME_PLACEHOLDER}`;
export const DEFAULT_DOMAIN = 'example.net';

export interface Naming {
  subject?: string;
  domain?: string;
}

export function identityFor(name: string, naming: Naming = {}): Identity {
  const { subject = DEFAULT_SUBJECT, domain = DEFAULT_DOMAIN } = naming;
  return {
    name,
    subject: parseNameText(subject.replaceAll(NAME_PLACEHOLDER, () => name)),
    altNames: encodeAltNames([{ type: 'dns', value: `${name}.${domain}` }]),
  };
}

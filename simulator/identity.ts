import { encodeAltNames } from '../lib/pkix/alt-names.js';
import { parseNameText } from '../lib/pkix/name-text.js';
import type { Identity, Protocol } from './settings.js';

export const NAME_PLACEHOLDER = '{name}';
export const DEFAULT_SUBJECT = `O=pkilab simulator,CN=${NAME_PLACEHOLDER}`;
export const DEFAULT_DOMAIN = 'example.net';

export interface Naming {
  protocol?: Protocol;
  subject?: string;
  domain?: string;
  /** The alternative name, in place of a DNS name. */
  ip?: string;
}

export function identityFor(name: string, naming: Naming = {}): Identity {
  const { protocol, domain = DEFAULT_DOMAIN, ip } = naming;
  // An ACME server folds a name's case, and takes no CN that is not among the order's names.
  const isAcme = protocol === 'acme';
  const host = ip ?? (isAcme ? `${name}.${domain}`.toLowerCase() : `${name}.${domain}`);
  const { subject = isAcme ? `CN=${host}` : DEFAULT_SUBJECT } = naming;
  return {
    name,
    subject: parseNameText(subject.replaceAll(NAME_PLACEHOLDER, () => name)),
    altNames: encodeAltNames([{ type: ip ? 'ip' : 'dns', value: host }]),
  };
}

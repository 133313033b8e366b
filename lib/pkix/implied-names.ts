import ipaddr from 'ipaddr.js';
import type { AltNameLists } from './alt-names.js';

const HOST_LABEL = /^[a-z\d]([a-z\d-]*[a-z\d])?$/i;

type Names = AltNameLists & { subject?: string };

/**
 * What a device that is given no subject is called in its certificate. SCEP on an SRX needs an
 * alternative name, so where none is given either, its name is that too.
 */
export function impliedNames(device: Names & { name: string }): Names & { subject: string } {
  const { name, subject, dns, email, ip } = device;
  if (subject !== undefined) return { subject };
  const named = { subject: `CN=${name}` };
  if (dns ?? email ?? ip) return named;
  if (ipaddr.IPv4.isValidFourPartDecimal(name)) return { ...named, ip: [name] };
  if (name.includes('@')) return { ...named, email: [name] };
  const isHostName = name.split('.').every((label) => HOST_LABEL.test(label));
  return isHostName ? { ...named, dns: [name] } : named;
}

// A device that had a certificate for the server's own name could pose as its HTTPS port.
import { isIP } from 'node:net';
import { canonicalIp } from '../../../lib/base/address.js';
import { PkilabError } from '../../../lib/base/errors.js';
import { parseHttpUrl } from '../../../lib/base/urls.js';
import { readAltNames } from '../../../lib/pkix/alt-names.js';
import { parseCertificateFields } from '../../../lib/pkix/certificate.js';
import { nameValues } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { withoutBrackets } from '../../../lib/runtime/loopback.js';
import { enrolledCertificatesNaming } from '../../../lib/store/certificate-search.js';
import type { Ca } from '../context.js';
import type { Names } from '../issuance/policy-names.js';

/** Longer than any host name, however it is spelled. */
const LONGEST_HOST = 1000;
const MOST_WARNINGS = 10;

export function refuseServerNames({ address }: Pick<Ca, 'address'>, names: Names): void {
  const own = serverNameAmong(address.serverNames, names);
  if (own === undefined) return;
  throw new PkilabError(
    'nameNotAllowed',
    `The request asks for a name that covers ${own}, which is this server's own.`,
    { hint: "Ask for the device's names only. With that one it could pose as the HTTPS port." },
  );
}

/** For certificates that devices got before HTTPS was on, or before the server had that name. */
export async function serverNameWarnings({ address, database, clock }: Ca): Promise<string[]> {
  const { serverNames } = address;
  if (serverNames.length === 0) return [];
  // The store has an IPv6 address as a certificate's names are printed, whose zeros may differ.
  const texts = ['*', ...serverNames.map((name) => name.split('::')[0] || ':')];
  const suspects = await enrolledCertificatesNaming(database, texts, clock.now());
  const warnings = suspects.flatMap(({ der, serial }) => {
    const own = serverNameAmong(serverNames, parseCertificateFields(der));
    if (own === undefined) return [];
    return (
      `Certificate ${formatSerial(serial)} covers ${own}, so its holder can pose as the HTTPS ` +
      `port. Revoke it: pkilab cert revoke ${formatSerial(serial)}`
    );
  });
  const rest = warnings.splice(MOST_WARNINGS).length;
  return rest > 0 ? [...warnings, `So can the holders of ${rest} more.`] : warnings;
}

/** Many clients go by the common name, some even where there are alternative names. */
function serverNameAmong(
  serverNames: readonly string[],
  { subject, altNames }: Names,
): string | undefined {
  if (serverNames.length === 0) return undefined;
  const others = readAltNames(altNames).filter(({ type }) => type === 'dns' || type === 'ip');
  const hosts = [...nameValues(subject, 'CN'), ...others.map(({ value }) => value)].map(hostIn);
  return serverNames.find((own) => hosts.some((host) => covers(host, own)));
}

/** The host that the most lenient client would see in a name. One written in C stops at a NUL. */
function hostIn(name: string): string {
  const [beforeNul = ''] = name.trim().slice(0, LONGEST_HOST).split('\0');
  const text = withoutBrackets(beforeNul.trim().toLowerCase().replace(/\.+$/, ''));
  if (isIP(text)) return canonicalIp(text) ?? text;
  // A URL's parser knows the other spellings: 127.1, 0x7f000001, and letters beyond ASCII.
  const mayBeHost = !/[\s*/\\@?#]/.test(text);
  return (mayBeHost && parseHttpUrl(`http://${text}`)?.hostname.replace(/\.+$/, '')) || text;
}

/** A wildcard is taken to span dots, as it does for some old clients. */
function covers(pattern: string, host: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined) return pattern === host;
  if (!host.startsWith(first)) return false;
  let end = first.length;
  for (const part of parts) {
    const start = host.indexOf(part, end);
    if (start === -1) return false;
    end = start + part.length;
  }
  return host.slice(end).endsWith(last);
}

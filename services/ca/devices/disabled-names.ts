import { formatAltName, readGeneralName } from '../../../lib/pkix/alt-names.js';
import { altNamesOf, hostNamesOf, tidied } from '../../../lib/pkix/constraints/matching.js';
import { encodeTaggedName, type TaggedName } from '../../../lib/pkix/constraints/subtrees.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import type { Authority } from '../../../lib/store/catalog.js';
import { disabledDevicesMentioning } from '../../../lib/store/devices.js';
import type { Change } from '../context.js';
import type { Names } from './identity.js';

/** A disabled device of this authority that has one of the names asked for, and that name. */
export async function findDisabledHolder(
  { tx, catalog }: Change,
  authority: Authority,
  { subject, altNames }: Names,
): Promise<{ name: string; altName: string } | undefined> {
  // Some validators take the common name for a DNS name.
  const asked = [...altNamesOf(altNames ?? undefined), ...hostNamesOf(subject)];
  if (asked.length === 0) return undefined;

  const values = asked.map(telltaleBytesOf);
  const devices = await disabledDevicesMentioning(tx, catalog.lineageIds(authority), values);
  for (const { name, altNames: own } of devices) {
    const taken = altNamesOf(own ?? undefined).find((held) =>
      asked.some((each) => standsFor(each, held)),
    );
    if (taken)
      return { name, altName: formatAltName(readGeneralName(decode(encodeTaggedName(taken)))) };
  }
  return undefined;
}

/** What a name must contain if `standsFor` is to hold. The database searches for this. */
function telltaleBytesOf(name: TaggedName): Buffer {
  if (name.type !== 'dns' && name.type !== 'email') return name.content;
  return Buffer.from(plainTextOf(name).replace(/^\*/, ''), 'latin1');
}

/** Whether a peer would take a certificate with the one name for the holder of the other. */
function standsFor(asked: TaggedName, held: TaggedName): boolean {
  if (asked.tag !== held.tag) return false;
  if (asked.type !== 'dns' && asked.type !== 'email') return asked.content.equals(held.content);
  const [askedText, heldText] = [plainTextOf(asked), plainTextOf(held)];
  const isWildcardFor = asked.type === 'dns' && askedText === heldText.replace(/^[^.]+/, '*');
  return askedText === heldText || isWildcardFor;
}

/** In lower case, without a final dot or the quotation marks that Junos may leave. */
function plainTextOf(name: TaggedName): string {
  return tidied(name).content.toString('latin1').toLowerCase();
}

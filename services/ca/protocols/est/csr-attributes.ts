// What csrattrs answers (RFC 7030 §4.5). All else in a certificate is the profile's to choose, so
// the only thing worth asking of a device is a key that will be accepted.
import * as der from '../../../../lib/pkix/der/writer.js';
import { DIGESTS } from '../../../../lib/pkix/digests.js';
import {
  isOfKind,
  KEY_KINDS,
  KEY_TYPES,
  keyTypeOf,
  readKeyLabel,
} from '../../../../lib/pkix/key-kinds.js';
import type { Profile } from '../../../../lib/store/catalog.js';

/** The format has no way to offer a choice, so it names the first key that the profile allows. */
export function csrAttributesOf({ name, settings }: Profile): {
  attributes?: Buffer;
  advice: string;
} {
  const [rule = ''] = settings.allowedKeys ?? [];
  const label = rule.replace(/\+$/, '');
  const { type = KEY_TYPES.find((each) => isOfKind(each, rule)), size } = readKeyLabel(label) ?? {};
  if (!type) return { advice: `nothing, since profile "${name}" takes any usual key` };

  const kind = KEY_KINDS[type];
  const digest = kind.authorityKeys[label] ?? 'sha256';
  const signature = kind.signatures[digest];
  // With no curve named, a device would take the algorithm for that of the NIST curves.
  const takesAny = size === undefined && keyTypeOf(kind.oid) !== type;
  const [curve] = [...(kind.curves ?? [])].find(([, bits]) => takesAny || bits === size) ?? [];
  const parameter = curve ? der.oid(curve) : kind.hasModulus && size && der.integer(size);
  const key = parameter
    ? der.sequence(der.oid(kind.oid), der.setOf([parameter]))
    : der.oid(kind.oid);
  return {
    attributes: der.sequence(key, signature !== undefined && der.oid(signature)),
    advice: signature ? `${label} with ${DIGESTS[digest].label}` : label,
  };
}

import type { Certificate } from '../../../lib/pkix/certificate.js';
import { readTrustAnchors } from '../../../lib/pkix/cmp/trust-anchors.js';
import type { EnrollmentProtocol } from '../../../lib/protocols/index.js';
import type { Authority } from '../../../lib/store/catalog.js';

const parsedAnchors = new WeakMap<object, Certificate[]>();

/** The outside CAs whose certificates authorize a first enrollment over this protocol. */
export function trustAnchorsOf(authority: Authority, protocol: EnrollmentProtocol): Certificate[] {
  const settings = authority.settings[protocol];
  if (!('trustAnchors' in settings)) return [];
  const anchors = parsedAnchors.get(settings) ?? settings.trustAnchors.flatMap(readTrustAnchors);
  parsedAnchors.set(settings, anchors);
  return anchors;
}

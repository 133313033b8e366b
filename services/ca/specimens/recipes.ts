// How each kind of specimen departs from a sound certificate under sound CAs.
import type { Digest } from '../../../lib/pkix/digests.js';
import {
  basicConstraintsExtension,
  ExtensionOid,
  keyUsageExtension,
  type Extension,
} from '../../../lib/pkix/extensions.js';
import type { RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import * as der from '../../../lib/pkix/der/writer.js';
import { MAX_CHAIN_LENGTH } from '../../../lib/pkix/path/junos/chain.js';
import type { SpecimenKindName } from '../../../lib/specimens/kinds.js';

/** RFC 5612 sets this arc aside for examples, so no device knows what is below it. */
export const EXAMPLE_ARC = '1.3.6.1.4.1.32473';

/** What is odd about one certificate. Without any of these it is sound. */
export interface Quirks {
  dates?: 'past' | 'future';
  /** They take the place of the usual ones of their types. */
  extensions?: Extension[];
  withoutExtension?: string;
  withoutUrls?: ('crl' | 'ocsp' | 'issuer')[];
  revokedFor?: RevocationReason;
  /** OCSP answers as if it had never been issued. */
  isDisowned?: boolean;
}

export interface CaQuirks extends Quirks {
  /** Unless given, the authority's kind of key, which the device is known to take. */
  key?: string;
  hasExplicitCurve?: boolean;
  /** The peer does not send it. */
  isWithheld?: boolean;
  pathLength?: number;
  requiresPolicy?: boolean;
  permitsOnlyOtherNames?: boolean;
}

export interface LeafQuirks extends Quirks {
  digest?: Digest;
  cannotSign?: boolean;
  hasOtherPolicy?: boolean;
  respellsIssuer?: boolean;
  damage?: 'signature' | 'key' | 'encoding';
}

export interface Recipe {
  /** What it hangs under, if not the authority: the authority's root, or a root of its own. */
  under?: 'root' | 'nothing';
  /** Its throwaway CAs, from the top down. */
  cas?: CaQuirks[];
  /** Sound CAs are added until the whole chain has this many certificates. */
  chainLength?: number;
  leaf?: LeafQuirks;
}

const SOUND: CaQuirks = {};
const UNKNOWN_EXTENSION: Extension = { oid: `${EXAMPLE_ARC}.1`, critical: true, value: der.NULL };

export const RECIPES: Record<SpecimenKindName, Recipe> = {
  good: {},
  'no-key-usage': { leaf: { withoutExtension: ExtensionOid.keyUsage } },
  'other-branch': { under: 'root', cas: [SOUND] },
  'longest-chain': { chainLength: MAX_CHAIN_LENGTH },
  'ec-chain': { cas: [{ key: 'ec-p256' }] },

  revoked: { leaf: { revokedFor: 'keyCompromise' } },
  'on-hold': { leaf: { revokedFor: 'certificateHold' } },
  'unknown-serial': { leaf: { isDisowned: true } },
  'revoked-intermediate': { cas: [{ revokedFor: 'cACompromise' }] },
  'no-revocation-urls': { leaf: { withoutUrls: ['crl', 'ocsp'] } },

  expired: { leaf: { dates: 'past' } },
  'not-yet-valid': { leaf: { dates: 'future' } },
  'untrusted-root': { under: 'nothing', cas: [SOUND] },
  'bad-signature': { leaf: { damage: 'signature' } },
  'altered-key': { leaf: { damage: 'key' } },
  'damaged-encoding': { leaf: { damage: 'encoding' } },
  'wrong-key-usage': { leaf: { cannotSign: true } },
  'unknown-critical-extension': { leaf: { extensions: [UNKNOWN_EXTENSION] } },
  // A collision could forge a certificate of whoever signs these, so that is never the authority.
  'sha1-signature': { cas: [SOUND], leaf: { digest: 'sha1' } },
  'md5-signature': { cas: [{ key: 'rsa-2048' }], leaf: { digest: 'md5' } },
  'weak-key': {},

  'missing-intermediate': { cas: [{ isWithheld: true }], leaf: { withoutUrls: ['issuer'] } },
  'expired-intermediate': { cas: [{ dates: 'past' }] },
  'issuer-not-ca': { cas: [{ extensions: [basicConstraintsExtension({ isCa: false })] }] },
  'issuer-without-constraints': { cas: [{ withoutExtension: ExtensionOid.basicConstraints }] },
  'issuer-without-cert-sign': {
    cas: [{ extensions: [keyUsageExtension(['digitalSignature', 'cRLSign'])] }],
  },
  'issuer-without-crl-sign': {
    cas: [{ extensions: [keyUsageExtension(['digitalSignature', 'keyCertSign'])] }],
    // With a good answer by OCSP, a device would never look at the CRL.
    leaf: { withoutUrls: ['ocsp'] },
  },
  'explicit-curve-issuer': { cas: [{ key: 'ec-p256', hasExplicitCurve: true }] },
  'path-length-exceeded': { cas: [{ pathLength: 0 }, SOUND] },
  'name-constraint-violated': { cas: [{ permitsOnlyOtherNames: true }] },
  'no-common-policy': { cas: [{ requiresPolicy: true }], leaf: { hasOtherPolicy: true } },
  'issuer-name-encoding': { cas: [SOUND], leaf: { respellsIssuer: true } },
  'chain-too-long': { chainLength: MAX_CHAIN_LENGTH + 1 },
};

// The faults that spoil a certificate.
import { addTime, wholeSeconds } from '../../../lib/base/clock.js';
import { DAY } from '../../../lib/base/duration.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import * as der from '../../../lib/pkix/der/writer.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { lifetimeOf } from '../../../lib/pkix/validity.js';
import type { FaultKind } from '../../../lib/protocols/index.js';
import type { CertificateDraft } from '../issuance/mint.js';

/** Far enough from now that no allowance for clock skew hides it. */
const OUT_OF_DATE = DAY;

export function spoil(draft: CertificateDraft, kind: FaultKind, now: Date): CertificateDraft {
  const lifetime = lifetimeOf(draft.validity);
  const validFrom = (offset: number) => {
    const notBefore = addTime(wholeSeconds(now), offset);
    return { ...draft, validity: { notBefore, notAfter: addTime(notBefore, lifetime) } };
  };
  switch (kind) {
    case 'change-subject':
      return { ...draft, subject: withExtraField(draft.subject) };
    case 'drop-san':
      return { ...draft, altNames: undefined };
    case 'expired-certificate':
      return validFrom(-OUT_OF_DATE - lifetime);
    case 'not-yet-valid':
      return validFrom(OUT_OF_DATE);
    default:
      throw new Error(`a ${kind} fault does not act on a certificate`);
  }
}

function withExtraField(subject: Buffer): Buffer {
  const fields = [subject, parseNameText('OU=changed by a fault')].flatMap((name) =>
    decode(name).children(),
  );
  return der.sequence(...fields.map((field) => field.bytes));
}

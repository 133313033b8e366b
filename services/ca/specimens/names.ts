// The names of a specimen and its CAs, which must stay inside the name constraints above them.
import { randomBytes } from 'node:crypto';
import { isWithin } from '../../../lib/pkix/constraints/matching.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import { sequence } from '../../../lib/pkix/der/writer.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { EMPTY_NAME } from '../../../lib/pkix/names.js';
import { hasSpecimenUnit, SPECIMEN_UNIT, throwawayName } from '../../../lib/specimens/marks.js';
import type { ChainLimits } from '../issuance/policy-chain.js';

/** New for each specimen, since gateways remember CAs and peers by their names. */
export class SpecimenNames {
  private readonly tag = randomBytes(6).toString('hex');
  private readonly base: Buffer;

  constructor(limits: ChainLimits) {
    this.base = withUnit(permittedBase(limits));
  }

  leaf(kind: string, asked: string | undefined): Buffer {
    if (asked !== undefined) return withUnit(parseNameText(asked));
    return extended(this.base, `CN=${kind}-${this.tag}`);
  }

  /** `place` counts from 1 at the top. */
  ca(place: number): { name: string; subject: Buffer } {
    const name = throwawayName(this.tag, place);
    return { name, subject: extended(this.base, `CN=${name}`) };
  }

  /** A range of subjects that the leaf is not in. */
  others(): Buffer {
    return extended(this.base, `OU=others-${this.tag}`);
  }
}

/** A beginning of subjects that every CA of the chain permits. */
function permittedBase({ links }: ChainLimits): Buffer {
  const ranges = links
    .map(({ permitted }) => permitted.filter(({ type }) => type === 'directory'))
    .filter((permitted) => permitted.length > 0);
  const base = ranges
    .flat()
    .find((each) => ranges.every((permitted) => permitted.some((range) => isWithin(each, range))));
  return base?.content ?? EMPTY_NAME;
}

/** At the end, so that the subject still begins as its asker or a constraint wants. */
function withUnit(subject: Buffer): Buffer {
  return hasSpecimenUnit(subject) ? subject : extended(subject, `OU=${SPECIMEN_UNIT}`);
}

function extended(name: Buffer, text: string): Buffer {
  return sequence(decode(name).content, decode(parseNameText(text)).content);
}

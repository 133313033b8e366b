// Seeded properties of the two codecs that are not ASN.1.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { z } from 'zod';
import { PkilabError } from '../../lib/base/errors.js';
import { readOpensslIndex } from '../../lib/pkix/openssl-index.js';
import { REVOCATION_REASONS } from '../../lib/pkix/revocation-reasons.js';
import { fieldsOf, type Field } from '../../lib/wire/fields.js';
import { OPERATIONS } from '../../lib/wire/operations.js';
import { codecFor } from '../../lib/wire/proto/codec.js';
import { bytes, damaged, SEEDED, thrownBy, times } from '../pkix/properties.js';

function expectReadOrRefused(read: () => unknown) {
  const error = thrownBy(read);
  if (error) expect(error).toBeInstanceOf(PkilabError);
}

const serial = bytes({ maxLength: 19 }).map((rest) => Buffer.concat([Buffer.of(1), rest]));
const indexEntry = fc.oneof(
  fc.record({ serial }),
  fc.record({ serial, revokedAt: times, reason: fc.constantFrom(...REVOCATION_REASONS) }),
);

function indexLine({ serial, revokedAt, reason }) {
  const revocation =
    revokedAt && `${revokedAt.toISOString().slice(0, 19).replace(/\D/g, '')}Z,${reason}`;
  const state = revocation ? 'R' : 'V';
  return [state, '301231235959Z', revocation, serial.toString('hex'), 'unknown', '/CN=a b'].join(
    '\t',
  );
}

test('any index is read back, and a damaged one is read or refused', () => {
  const selector = (entry) => entry.serial.toString('hex');
  const indexes = fc.uniqueArray(indexEntry, { selector, minLength: 1 });
  const property = fc.property(indexes, fc.gen(), (entries, draw) => {
    const text = entries.map(indexLine).join('\n');
    expect(readOpensslIndex(text)).toEqual(entries);
    const spoiled = draw(damaged, Buffer.from(text)).toString();
    expectReadOrRefused(() => readOpensslIndex(spoiled));
  });
  fc.assert(property, SEEDED);
});

const DEEPEST = 4;
const VALUES = {
  string: fc.string({ unit: 'grapheme', maxLength: 4 }),
  bytes: bytes(),
  bool: fc.boolean(),
  int32: fc.integer(),
  int64: fc.maxSafeInteger(),
  double: fc.integer().map((number) => number / 7),
};

function messagesOf(schema: z.ZodObject, depth = 0) {
  const fields = fieldsOf(schema).filter(({ optional }) => !optional || depth < DEEPEST);
  const requiredKeys = fields.filter(({ optional }) => !optional).map(({ name }) => name);
  const model = Object.fromEntries(fields.map((field) => [field.name, valuesOf(field, depth)]));
  return fc.record(model, { requiredKeys, noNullPrototype: true });
}

function valuesOf(field: Field, depth: number): fc.Arbitrary<unknown> {
  const { name, type, container } = field;
  if (field.isAbsentIfEmpty) return VALUES.string.filter((text) => text !== '');
  const one = type.kind === 'message' ? messagesOf(type.schema, depth + 1) : VALUES[type.kind];
  if (container === 'single') return one;
  if (container === 'map') {
    return fc.dictionary(fc.stringMatching(/^[A-Z][a-z-]{0,5}$/), one, { maxKeys: 2 });
  }
  // Clearing no field and leaving `clear` out mean the same, so gRPC does not tell them apart.
  return fc.array(one, { minLength: name === 'clear' ? 1 : 0, maxLength: 2 });
}

test.each(['request', 'response'] as const)(
  'any %s comes back from protobuf, and a damaged one is read or refused',
  (side) => {
    for (const operation of OPERATIONS) {
      const codec = codecFor(operation)[side];
      const property = fc.property(messagesOf(operation[side]), fc.gen(), (message, draw) => {
        const encoded = codec.encode(message);
        expect(codec.decode(encoded), operation.name).toEqual(message);
        if (encoded.length === 0) return;
        const spoiled = draw(damaged, encoded);
        expectReadOrRefused(() => codec.decode(spoiled));
      });
      fc.assert(property, { ...SEEDED, numRuns: 10 });
    }
  },
);

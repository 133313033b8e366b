// Messages made up from a schema, so that every operation can be sent without a list of them.
import type { z } from 'zod';
import { fieldsOf, type Field, type Message } from '../../lib/wire/fields.js';

/** `full` sets every field, `blank` gives each its emptiest value, `bare` leaves out all it can. */
export const FILLINGS = ['full', 'blank', 'bare'] as const;
type Filling = (typeof FILLINGS)[number];

const TEXTS = ['né "a/b?&=+% 🔑', 'a.b@c', 'ab', '90s', '2030-01-02T03:04:05+01:00', '1.2.3', '7'];
const OTHER_TEXTS = [
  'rsa-2048',
  '/a',
  'http://192.0.2.1/a',
  'ldap://192.0.2.1/a',
  '192.0.2.0/24',
  'a=b',
  '192.0.2.1',
  '24.4',
];
const NUMBERS = [2 ** 40, 1.5, 1000, 500, 50, 16, 1];
const DEEPEST = 4;

export function sampleOf(schema: z.ZodObject, filling: Filling, depth = 0): Message {
  const wanted = fieldsOf(schema).filter(({ optional }) => !optional || filling !== 'bare');
  return Object.fromEntries(
    wanted.map((field) => {
      const fits = (value) =>
        !(field.isAbsentIfEmpty && value === '') &&
        (schema.shape[field.name] as z.ZodType).safeParse(value).success;
      const value = candidates(field, depth < DEEPEST ? filling : 'bare', depth).find(fits);
      if (value === undefined) throw new Error(`No sample fits the field "${field.name}".`);
      return [field.name, value];
    }),
  );
}

function candidates(field: Field, filling: Filling, depth: number): unknown[] {
  const values = singleValues(field, filling, depth);
  if (field.container === 'single') return values;
  const isList = field.container === 'list';
  const filled = values.map((value) => (isList ? [value] : { 'Some-key': value }));
  // Clearing no field and leaving `clear` out mean the same, so gRPC does not tell them apart.
  const empty = isList ? [] : {};
  return filling === 'full' || field.name === 'clear' ? [...filled, empty] : [empty, ...filled];
}

function singleValues({ type }: Field, filling: Filling, depth: number): unknown[] {
  const choose = (empty, others) => (filling === 'blank' ? [empty, ...others] : others);
  switch (type.kind) {
    case 'message':
      return [sampleOf(type.schema, filling, depth + 1)];
    case 'string':
      return type.choices?.toReversed() ?? choose('', [...TEXTS, ...OTHER_TEXTS]);
    case 'bytes':
      return choose(Buffer.alloc(0), [Buffer.of(0, 0xfb, 0xff)]);
    case 'bool':
      return choose(false, [true]);
    default:
      return choose(0, NUMBERS);
  }
}

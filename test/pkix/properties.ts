import fc from 'fast-check';

/** The run's seed, which PKILAB_TEST_SEED sets, and twice the usual number of cases. */
export const SEEDED = { numRuns: 200 };

export const bytes = (constraints?: fc.IntArrayConstraints) =>
  fc.uint8Array(constraints).map((array) => Buffer.from(array));

/** Of whole seconds, on both sides of the years that UTCTime covers. */
export const times = fc
  .oneof(between('1900-01-01', '9999-12-31'), between('1949-12-31', '2050-01-02'))
  .map((date) => new Date(Math.floor(date.getTime() / 1000) * 1000));

function between(first: string, last: string) {
  return fc.date({ min: new Date(first), max: new Date(last), noInvalidDate: true });
}

export const oids = fc
  .tuple(
    fc.oneof(fc.tuple(fc.nat(1), fc.nat(39)), fc.tuple(fc.constant(2), fc.nat(999))),
    fc.array(fc.nat(), { maxLength: 8 }),
  )
  .map((arcs) => arcs.flat().join('.'));

export const altNames = fc.oneof(
  fc.record({ type: fc.constant('dns' as const), value: fc.domain() }),
  fc.record({ type: fc.constant('email' as const), value: fc.emailAddress() }),
  fc.record({ type: fc.constant('uri' as const), value: fc.webUrl() }),
  fc.record({ type: fc.constant('ip' as const), value: fc.ipV4() }),
);

/** The bytes cut short, or with a few of them overwritten. */
export function damaged(original: Buffer) {
  const offsets = fc.nat(original.length - 1);
  const edits = fc.array(fc.tuple(offsets, fc.nat(255)), { minLength: 1, maxLength: 3 });
  const overwritten = edits.map((each) => {
    const copy = Buffer.from(original);
    for (const [offset, byte] of each) copy[offset] = byte;
    return copy;
  });
  const cut = offsets.map((end) => original.subarray(0, end));
  return fc.oneof({ arbitrary: overwritten, weight: 9 }, { arbitrary: cut, weight: 1 });
}

/** The error that a call throws, or undefined. */
export function thrownBy(call: () => unknown) {
  try {
    call();
    return undefined;
  } catch (error) {
    return error;
  }
}

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { thrownBy } from '../pkix/properties.js';
import { propertySettings } from '../support/property-settings.js';

const inputsFor = (variable) => fc.sample(fc.string(), propertySettings(variable));

test('the same seed gives the same inputs, and another gives others', () => {
  expect(inputsFor('7')).toEqual(inputsFor('7'));
  expect(inputsFor('7')).not.toEqual(inputsFor('-7'));
  expect(inputsFor(undefined)).toEqual(inputsFor(''));
  expect(inputsFor('random')).not.toEqual(inputsFor('random'));
});

test.each(['seven', '1.5', '4294967296'])('the seed %s is refused', (variable) => {
  expect(() => propertySettings(variable)).toThrow('PKILAB_TEST_SEED must be');
});

test('the seed that a failure prints repeats its inputs', () => {
  function failingRun(variable) {
    const inputs: number[] = [];
    const property = fc.property(fc.nat(), (input) => inputs.push(input) < 5);
    const { message } = thrownBy(() => fc.assert(property, propertySettings(variable)));
    return { inputs, message };
  }
  const first = failingRun('random');
  const [, seed] = /PKILAB_TEST_SEED=(\d+) /.exec(first.message);
  expect(failingRun(seed)).toEqual(first);
});

test('a property with no settings of its own says how to run it again, and why it failed', async () => {
  const cause = new Error('the reason');
  const { seed } = fc.readConfigureGlobal();
  const failing = fc.asyncProperty(fc.nat(), () => Promise.reject(cause));
  await expect(fc.assert(failing)).rejects.toMatchObject({
    message: expect.stringContaining(
      `PKILAB_TEST_SEED=${seed} npx vitest run test/tooling/seed.test.ts`,
    ),
    cause,
  });
});

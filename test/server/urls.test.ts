import { expect, test } from 'vitest';
import { parseHttpUrl } from '../../lib/base/urls.js';
import * as field from '../../lib/contract/fields.js';

/** Enough for V8 to optimize the call, after which Node 20's URL.canParse gives another answer. */
const OFTEN = 50_000;

test.each([
  ['parseHttpUrl', (text) => parseHttpUrl(text) !== undefined],
  ['a URL field', (text) => field.url.safeParse(text).success],
])('%s takes a Latin-1 host however often it is asked', (_, accepts) => {
  const verdicts = Array.from({ length: OFTEN }, () => accepts('http://zürich.invalid/ca.crt'));
  expect(new Set(verdicts)).toEqual(new Set([true]));
  expect(accepts('http://')).toBe(false);
});

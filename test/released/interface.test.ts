// A program written against a released pkilab keeps working.
import { describe, expect, test } from 'vitest';
import { needs } from '../support/programs.js';
import { breaks } from './interface/breaks.js';
import { currentInterface, releasedInterface } from './interface/list.js';
import { restFacts } from './interface/rest.js';

const released = releasedInterface();

test('all that was released is still there, and nothing more is required', async () => {
  needs('openssl', 'openssl');
  expect(breaks(released, await currentInterface())).toEqual([]);
});

describe('the comparison', () => {
  test.each([
    'cli pkilab serve: --public-url takes a value',
    'rest response Certificate.serial is string',
    'rest response Certificate.serial is always there',
    'role read-only may call listDevices',
    'cli pkilab serve: --services defaults to ca,scep,cmp,ocsp',
  ])('names the lost line "%s"', (lost) => {
    const current = released.filter((line) => line !== lost);
    expect(breaks(released, current)).toEqual([`missing: ${lost}`]);
  });

  test.each([
    'rest request createDevice.site is required',
    'rest request createDevice.secret is required',
    'rest request getSystem.site is required',
    'rest request OcspSettings.site is required',
    'cli pkilab ca list: --site is required',
    'cli pkilab ca list: argument 1 is required',
    'lab-file devices.site is required',
  ])('names the new demand "%s"', (demand) => {
    expect(breaks(released, [...released, demand])).toEqual([`newly required: ${demand}`]);
  });
});

describe('a change to an OpenAPI document', () => {
  const text = { type: 'string' };
  const object = (properties: object, ...required: string[]) => ({
    type: 'object',
    properties,
    required,
  });
  function factsFor(request: object) {
    const content = (schema: object) => ({ content: { 'application/json': { schema } } });
    const post = {
      operationId: 'addSite',
      requestBody: content(request),
      responses: { 201: content(object({})) },
    };
    return restFacts({ paths: { '/sites': { post } }, components: { schemas: { Problem: text } } });
  }
  const before = factsFor(object({ name: text, town: text }, 'name'));

  test.each([
    ['adds an optional field', object({ name: text, town: text, zip: text }, 'name')],
    ['makes a field optional', object({ name: text, town: text })],
    [
      'adds an optional object with a required field',
      object({ name: text, town: text, owner: object({ email: text }, 'email') }, 'name'),
    ],
  ])('is harmless if it %s', (_, request) => {
    expect(breaks(before, factsFor(request))).toEqual([]);
  });

  test.each([
    ['missing: rest request addSite.town is string', object({ name: text }, 'name')],
    [
      'missing: rest request addSite.town is string',
      object({ name: text, town: { type: 'integer' } }, 'name'),
    ],
    [
      'newly required: rest request addSite.zip is required',
      object({ name: text, town: text, zip: text }, 'name', 'zip'),
    ],
  ])('is told as "%s"', (line, request) => {
    expect(breaks(before, factsFor(request))).toEqual([line]);
  });
});

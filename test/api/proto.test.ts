import { join } from 'node:path';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { APIS } from '../../lib/contract/index.js';
import { defineApi } from '../../lib/contract/operation.js';
import { generateProto } from '../../lib/wire/proto/generate.js';
import { readProtoFolder } from '../../lib/wire/proto/published.js';
import { needs, run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';

test('proto/ is what the contract says: if not, run "npm run proto"', () => {
  const published = readProtoFolder('proto');
  const { files, breaks } = generateProto(APIS, published);
  expect(breaks).toEqual([]);
  expect(Object.fromEntries(published)).toEqual(Object.fromEntries(files));
});

test('protoc compiles it without a warning', async () => {
  needs('protoc', 'protobuf-compiler');
  const output = `--descriptor_set_out=${join(scratchDirectory(), 'set')}`;
  const result = await run('protoc', ['-Iproto', '--fatal_warnings', output, 'pkilab.proto']);
  expect(result).toMatchObject({ status: 0, stderr: '' });
});

const text = z.string();

function revise(before, shape, name = 'ask') {
  const request = z.strictObject(shape);
  const operation = { summary: '', access: 'read', request, response: z.strictObject({}) } as const;
  const generated = generateProto([defineApi('Demo', '', { [name]: operation })], before.files);
  return { ...generated, text: generated.files.get('demo.proto') };
}

const first = revise({ files: new Map() }, { one: text, two: text });

test('a field keeps its number when others come before it', () => {
  const { text: proto, breaks } = revise(first, { zero: text, two: text, one: text.optional() });
  expect(proto).toContain('string zero = 3;\n  string two = 2;\n  optional string one = 1;');
  expect(breaks).toEqual([]);
});

test('the number of a removed field is never given out again', () => {
  const second = revise(first, { one: text });
  expect(second.text).toContain('reserved 2;\n  reserved "two";');
  const third = revise(second, { one: text, three: text });
  expect(third.text).toContain('reserved 2;');
  expect(third.text).toContain('string three = 3;');
});

test('a changed type and a removed call are reported as breaking', () => {
  const retyped = revise(first, { one: z.boolean(), two: text });
  expect(retyped.breaks).toEqual(['AskRequest.one was string and is now bool.']);
  expect(retyped.text).toContain('bool one = 3;');
  expect(revise(first, {}, 'tell').breaks).toEqual(['DemoService.Ask is gone.']);
});

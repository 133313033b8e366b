// A JSON Schema for a file that `readMessage` reads, as an editor's ordinary YAML parser sees it.
// That parser guesses types where ours does not, so the schema allows each guess.
import { z } from 'zod';
import { DURATION_PATTERN } from '../base/duration.js';
import { duration } from '../contract/fields.js';
import { derivesFrom } from '../wire/fields.js';
import { BOOLEANS } from './values.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** Where a parser does not merge, it leaves this key as it is. */
const MERGE_KEY = { '<<': {} };

/** The schema of one message. It refers to no other, so it can be put anywhere. */
export function yamlSchemaOf(message: z.ZodType): JsonSchema {
  const { $defs = {}, ...schema } = z.toJSONSchema(message, {
    target: 'draft-2020-12',
    io: 'input',
    override({ zodSchema, jsonSchema }) {
      if (derivesFrom(zodSchema, duration)) jsonSchema.pattern = DURATION_PATTERN;
    },
  });
  delete schema.$schema;
  return loosen(schema, $defs);
}

/** A whole file. As in a compose file, a key that begins with x- is a place for anchors. */
export function yamlFileSchema(title: string, schema: JsonSchema): JsonSchema {
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title,
    type: 'object',
    additionalProperties: false,
    ...schema,
    patternProperties: { '^x-': {} },
  };
}

function loosen(given: JsonSchema, definitions: Record<string, JsonSchema>): JsonSchema {
  const { $ref, ...own } = given;
  const schema = { ...definitions[$ref?.split('/').at(-1) ?? ''], ...own };
  const inner = (each: unknown) => loosen(each as JsonSchema, definitions);
  // Not every validator knows formats, or Unicode's classes of characters.
  delete schema.id;
  delete schema.format;
  delete schema.allOf;
  if (schema.pattern?.includes('\\p{')) delete schema.pattern;
  const { description, ...rules } = schema;
  const either = (...anyOf: JsonSchema[]) => ({ description, anyOf });

  switch (schema.type) {
    case 'string':
      if (schema.enum || schema.pattern === DURATION_PATTERN) return schema;
      return either(rules, { type: 'number' }, { type: 'boolean' });
    case 'boolean':
      return either(rules, { type: 'string', pattern: inAnyCase([...BOOLEANS.keys()]) });
    case 'integer':
    case 'number':
      return either(rules, { type: 'string', pattern: '^-?[0-9]+(\\.[0-9]+)?$' });
    case 'array': {
      const items = inner(schema.items);
      return either({ ...rules, items }, items);
    }
    case 'object': {
      const { properties, propertyNames, additionalProperties } = schema;
      if (propertyNames) {
        return { description, type: 'object', additionalProperties: inner(additionalProperties) };
      }
      const fields = Object.entries(properties ?? {}).map(
        ([name, each]) => [name, inner(each)] as const,
      );
      return { ...schema, properties: { ...Object.fromEntries(fields), ...MERGE_KEY } };
    }
    default: {
      const choices = schema.anyOf ?? schema.oneOf;
      return choices ? either(...choices.map(inner)) : schema;
    }
  }
}

function inAnyCase(words: readonly string[]): string {
  const anyCase = (word: string) =>
    word.replace(/./g, (letter) => `[${letter}${letter.toUpperCase()}]`);
  return `^(${words.map(anyCase).join('|')})$`;
}

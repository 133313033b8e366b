import { yamlFileSchema, yamlSchemaOf, type JsonSchema } from '../../../../lib/yaml/json-schema.js';
import { SECTION_NAMES, SECTIONS, type Section } from './entries.js';

/** The JSON Schema of a lab file, for editors and CI. */
export function labFileSchema(): JsonSchema {
  const bySection = (schemaOf: (section: Section) => JsonSchema) =>
    Object.fromEntries(SECTION_NAMES.map((section) => [section, schemaOf(section)]));
  return yamlFileSchema('pkilab lab file', {
    properties: bySection(sectionSchema),
    definitions: bySection((section) => ({
      ...yamlSchemaOf(SECTIONS[section]),
      required: undefined,
    })),
  });
}

/** A list of entries, or a map from each name to its fields. Only `name` is ever required. */
function sectionSchema(section: Section): JsonSchema {
  const entry = { $ref: `#/definitions/${section}` };
  const nothing = { type: 'null' } as const;
  return {
    anyOf: [
      { type: 'array', items: { allOf: [entry, { type: 'object', required: ['name'] }] } },
      { type: 'object', additionalProperties: { anyOf: [entry, nothing] } },
      nothing,
    ],
  };
}

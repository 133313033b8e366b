import { z } from 'zod';
import { APIS } from '../../../../../lib/contract/index.js';
import { rolesWith } from '../../../../../lib/contract/operation.js';
import { packageVersion } from '../../../../../lib/runtime/version.js';
import { fieldsOf, findField, messageName, type Field } from '../../../../../lib/wire/fields.js';
import { API_PREFIX, OPERATIONS, type WireOperation } from '../../../../../lib/wire/operations.js';
import { Problem, PROBLEM_TYPE } from '../../../../../lib/wire/problem.js';
import { offersDownload } from './download.js';

type Json = Record<string, unknown>;

const DOWNLOAD_PARAMETER = {
  name: 'download',
  in: 'query',
  description: 'Send the file itself instead of JSON.',
  schema: { type: 'boolean' },
};

/** The contract as OpenAPI 3.1. */
export function openApiDocument(): Json {
  const schemas = new Schemas();
  const paths: Record<string, Json> = {};
  for (const operation of OPERATIONS) {
    const methods = (paths[API_PREFIX + operation.path] ??= {});
    methods[operation.method.toLowerCase()] = describeOperation(operation, schemas);
  }
  const version = packageVersion();
  const problem = { [PROBLEM_TYPE]: { schema: { $ref: '#/components/schemas/Problem' } } };
  return {
    openapi: '3.1.0',
    info: { title: 'pkilab', version, description: 'The admin API of a pkilab server.' },
    tags: APIS.map(({ name, summary }) => ({ name, description: summary })),
    security: [{ token: [] }],
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
      responses: { Problem: { description: 'Why the call failed.', content: problem } },
      schemas: { ...schemas.named, Problem: schemas.object(Problem) },
    },
  };
}

function describeOperation(operation: WireOperation, schemas: Schemas): Json {
  const { request, pathFields, hasBody } = operation;
  const inUrl = (field: Field) => !hasBody || pathFields.includes(field.name);
  const parameters: Json[] = fieldsOf(request)
    .filter(inUrl)
    .map((field) => ({
      name: field.name,
      in: pathFields.includes(field.name) ? 'path' : 'query',
      required: !field.optional,
      description: field.description,
      schema: schemas.field(request, field),
    }));
  if (offersDownload(operation)) parameters.push(DOWNLOAD_PARAMETER);

  const bodyFields = fieldsOf(request).filter((field) => !inUrl(field));
  const requestBody = {
    required: bodyFields.some((field) => !field.optional),
    content: {
      'application/json': {
        schema: { ...schemas.object(request, bodyFields), additionalProperties: false },
      },
    },
  };
  return {
    operationId: operation.name,
    tags: [operation.api.name],
    summary: operation.summary,
    description: `For tokens with the ${rolesWith(operation.access).join(' or ')} role.`,
    parameters,
    requestBody: bodyFields.length > 0 ? requestBody : undefined,
    responses: {
      [operation.creates ? 201 : 200]: describeResponse(operation, schemas),
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

function describeResponse(operation: WireOperation, schemas: Schemas): Json {
  const schema = schemas.message(operation.response);
  if (operation.streams) {
    return {
      description: 'Server-sent events, each with one of these as its data.',
      content: { 'text/event-stream': { schema } },
    };
  }
  const file = offersDownload(operation) && { 'application/octet-stream': {} };
  return {
    description: operation.response.description ?? 'Done.',
    content: { 'application/json': { schema }, ...file },
  };
}

/** JSON Schemas, with each named message described once and referred to from then on. */
class Schemas {
  readonly named: Record<string, Json> = {};

  message(schema: z.ZodObject): Json {
    const name = messageName(schema);
    if (!name) return this.object(schema);
    if (!this.named[name]) {
      // Claimed first, since a message may contain itself.
      this.named[name] = {};
      this.named[name] = { description: schema.description, ...this.object(schema) };
    }
    return { $ref: `#/components/schemas/${name}` };
  }

  object(schema: z.ZodObject, fields = fieldsOf(schema)): Json {
    const clear = findField(schema, 'clear')?.type;
    const describe = (field: Field) => {
      const value = this.field(schema, field);
      const takesNull = clear?.kind === 'string' && clear.choices?.includes(field.name);
      const described = takesNull ? { anyOf: [value, { type: 'null' }] } : value;
      return [field.name, { ...described, description: field.description }] as const;
    };
    return {
      type: 'object',
      properties: Object.fromEntries(fields.map(describe)),
      required: fields.filter((field) => !field.optional).map((field) => field.name),
    };
  }

  field(parent: z.ZodObject, { name, type, container }: Field): Json {
    if (type.kind !== 'message' && type.kind !== 'bytes') {
      return scalarSchema(parent.shape[name] as z.ZodType);
    }
    const value =
      type.kind === 'message'
        ? this.message(type.schema)
        : { type: 'string', contentEncoding: 'base64' };
    if (container === 'list') return { type: 'array', items: value };
    return container === 'map' ? { type: 'object', additionalProperties: value } : value;
  }
}

function scalarSchema(schema: z.ZodType): Json {
  const json: Json = z.toJSONSchema(schema, {
    override({ jsonSchema }) {
      // A format says it better, and many tools cannot compile a Unicode property.
      if (jsonSchema.format || jsonSchema.pattern?.includes('\\p{')) delete jsonSchema.pattern;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  delete json.$schema;
  return json;
}

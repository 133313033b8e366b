// Routes and fields, from the OpenAPI document that the server gives out.

export function operationsIn(document) {
  return Object.entries<object>(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      method: method.toUpperCase(),
      path,
    })),
  );
}

export function restFacts(document) {
  const facts: string[] = [];
  const described = new Set<string>();

  /** A schema with a name is described once for requests and once for responses. */
  function describe(side: 'request' | 'response', name: string, schema) {
    const say = (fact: string) => facts.push(`rest ${side} ${name} ${fact}`);
    if (schema.anyOf) return schema.anyOf.forEach((each) => describe(side, name, each));
    if (schema.$ref) {
      const target = schema.$ref.split('/').at(-1);
      say(`is ${target}`);
      if (described.has(`${side} ${target}`)) return;
      described.add(`${side} ${target}`);
      return describe(side, target, document.components.schemas[target]);
    }

    const form = schema.format ?? schema.contentEncoding;
    say(schema.type === 'null' ? 'may be null' : `is ${schema.type}${form ? ` (${form})` : ''}`);
    for (const value of schema.enum ?? []) say(`may be "${value}"`);
    if (schema.items) describe(side, `${name}[]`, schema.items);
    if (schema.additionalProperties) describe(side, `${name}{}`, schema.additionalProperties);
    for (const [field, inner] of Object.entries(schema.properties ?? {})) {
      describe(side, `${name}.${field}`, inner);
    }
    for (const field of schema.required ?? []) {
      const promise = side === 'request' ? 'is required' : 'is always there';
      facts.push(`rest ${side} ${name}.${field} ${promise}`);
    }
  }

  for (const operation of operationsIn(document)) {
    const { operationId: id, method, path, parameters = [], requestBody, responses } = operation;
    describe('request', id, requestBody?.content['application/json'].schema ?? { type: 'object' });
    for (const { name, in: place, required, schema } of parameters) {
      describe('request', `${id}.${name}`, schema);
      facts.push(`rest request ${id}.${name} is in the ${place}`);
      if (required) facts.push(`rest request ${id}.${name} is required`);
    }
    for (const status of Object.keys(responses).filter((each) => each.startsWith('2'))) {
      for (const [type, { schema }] of Object.entries<never>(responses[status].content)) {
        facts.push(`rest route ${method} ${path} is ${id}, and answers ${status} ${type}`);
        if (schema) describe('response', id, schema);
      }
    }
  }
  describe('response', 'Problem', document.components.schemas.Problem);
  return facts;
}

import type { z } from 'zod';
import { PkilabError } from '../base/errors.js';
import { fieldsOf, findField, isMessage, type Message } from './fields.js';

const MOST_FAULTS_TOLD = 5;
const LONGEST_NAME_TOLD = 60;

const TYPE_NAMES: Record<string, string> = {
  string: 'a string',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

/**
 * Returns the request if it is valid. An error names fields but quotes no value, as it may be
 * secret.
 */
export function validateRequest(schema: z.ZodObject, request: unknown): Message {
  const result = schema.safeParse(request);
  if (result.success) return result.data;

  const { issues } = result.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  // A misspelt name comes first, since it explains the missing field that follows.
  const told = [...new Set([unknown ?? [], issues].flat())].slice(0, MOST_FAULTS_TOLD);
  throw new PkilabError(
    'invalidArgument',
    told.map((each) => explainIssue(each, request)).join(' '),
    {
      hint: unknown && listFields(schema, unknown.path),
    },
  );
}

export function explainIssue(issue: z.core.$ZodIssue, request: unknown): string {
  if (issue.code === 'unrecognized_keys') {
    const names = issue.keys.slice(0, MOST_FAULTS_TOLD).map((key) => quote([...issue.path, key]));
    return `Unknown field${names.length > 1 ? 's' : ''} ${names.join(', ')}.`;
  }
  if (issue.path.length === 0) return `The request ${requirement(issue)}.`;
  if (valueAt(request, issue.path) === undefined) return `${quote(issue.path)} is required.`;
  return `${quote(issue.path)} ${requirement(issue)}.`;
}

function requirement(issue: z.core.$ZodIssue): string {
  if (issue.message.startsWith('must ')) return issue.message;
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case 'invalid_value':
      return `must be one of: ${issue.values.join(', ')}`;
    case 'too_big':
      return bound(issue.inclusive ? 'at most' : 'less than', issue.maximum, issue.origin);
    case 'too_small':
      return bound(issue.inclusive ? 'at least' : 'more than', issue.minimum, issue.origin);
    default:
      return `is not valid: ${issue.message.replace(/\.$/, '')}`;
  }
}

function bound(side: string, limit: number | bigint, origin: string): string {
  if (origin === 'string') return `must have ${side} ${limit} characters`;
  if (origin === 'array') return `must have ${side} ${limit} entries`;
  return `must be ${side} ${limit}`;
}

function quote(path: readonly PropertyKey[]): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`));
  return JSON.stringify(steps.join('').slice(1, LONGEST_NAME_TOLD));
}

function valueAt(request: unknown, path: readonly PropertyKey[]): unknown {
  let value = request;
  for (const step of path) {
    value = isMessage(value) || Array.isArray(value) ? Reflect.get(value, step) : undefined;
  }
  return value;
}

export function listFields(request: z.ZodObject, path: readonly PropertyKey[]): string {
  let schema = request;
  for (const step of path) {
    const type = findField(schema, step)?.type;
    if (type?.kind === 'message') schema = type.schema;
  }
  const names = fieldsOf(schema).map(({ name }) => name);
  return names.length > 0 ? `The fields are: ${names.join(', ')}.` : 'This call takes no fields.';
}

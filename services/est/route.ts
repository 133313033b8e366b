// What a request on the device port asks of EST, read from its raw path.
import { PkilabError } from '../../lib/base/errors.js';
import {
  EST_OPERATIONS,
  EST_PREFIX,
  EST_SERVED,
  type EstOperation,
} from '../../lib/protocols/est.js';

const PREFIX = /\/\.well-known\/est(?=\/|$)/i;
const LONGEST_LABEL = 64;

export type ServedOperation = (typeof EST_SERVED)[number];

export interface Route {
  /** The name of an authority, unless it is part of an extra path. Absent for the default one. */
  label?: string;
  operation?: EstOperation;
}

/**
 * Undefined for a path that does not say that it is EST's. RFC 7030 §3.2.2 has the label after the
 * prefix. strongSwan adds the prefix to whatever URL it is given, so the label may come before one.
 */
export function routeOf(path: string): Route | undefined {
  if (!PREFIX.test(path)) return undefined;
  const segments = path.split(PREFIX).flatMap(segmentsOf);
  const operation = operationOf(path);
  const label = (operation ? segments.slice(0, -1) : segments).join('/');
  return { operation, label: label.slice(0, LONGEST_LABEL) || undefined };
}

/** The operation that a path ends in. */
export function operationOf(path: string): EstOperation | undefined {
  const last = segmentsOf(path).at(-1)?.toLowerCase();
  return EST_OPERATIONS.find((operation) => operation === last);
}

function segmentsOf(path: string): string[] {
  return path.split('/').filter((segment) => segment !== '');
}

export function checkOperation({ operation }: Route): ServedOperation {
  const served = EST_SERVED.find((each) => each === operation);
  if (served) return served;
  if (operation) {
    throw new PkilabError('notFound', `This server does not offer ${operation}.`, {
      layer: 'http',
      hint: 'Let the device generate its own key, and use simpleenroll.',
    });
  }
  throw new PkilabError('notFound', 'This is an EST URL, but it does not end in an operation.', {
    layer: 'http',
    hint: `Use ${EST_PREFIX}/<ca>/ and one of ${EST_SERVED.join(', ')}.`,
  });
}

import { APIS } from '../contract/index.js';
import type { Api, Operation } from '../contract/operation.js';

export const API_PREFIX = '/api/v1';
export const PROTO_PACKAGE = 'pkilab.v1';

/** An operation of the contract with its place on both wires. */
export interface WireOperation extends Operation {
  name: string;
  api: Api;
  method: string;
  /** Under the prefix, with `{field}` placeholders. */
  path: string;
  pathFields: string[];
  /** The other fields go into a JSON body, or else into the query. */
  hasBody: boolean;
  service: string;
  rpc: string;
}

export const PATH_FIELD = /\{(\w+)\}/g;

export function operationsOf(api: Api): WireOperation[] {
  return Object.entries(api.operations).map(([name, operation]) => {
    const [method = '', path = ''] = (operation.route ?? `POST /front-end/${name}`).split(' ');
    return {
      ...operation,
      name,
      api,
      method,
      path,
      pathFields: [...path.matchAll(PATH_FIELD)].map(([, field = '']) => field),
      hasBody: method === 'POST' || method === 'PATCH',
      service: `${api.name}Service`,
      rpc: capitalize(name),
    };
  });
}

export const OPERATIONS: readonly WireOperation[] = APIS.flatMap(operationsOf);

export function capitalize(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

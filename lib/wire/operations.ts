import { APIS } from '../contract/index.js';
import type { Api, Operation } from '../contract/operation.js';

export const API_PREFIX = '/api/v1';
export const PROTO_PACKAGE = 'pkilab.v1';

/** An operation of the contract, with how it is addressed over REST and gRPC. */
export interface WireOperation extends Operation {
  name: string;
  api: Api;
  method: string;
  /** The REST path below the API's prefix, with `{field}` placeholders. */
  path: string;
  pathFields: string[];
  /**
   * Whether the fields that are not in the path go into a JSON body. If not, they go in the query.
   */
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

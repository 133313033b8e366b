import type { z } from 'zod';
import { PkilabError } from '../base/errors.js';
import {
  EXCHANGE_PROTOCOLS,
  FRONT_END_NAMES,
  type ExchangeProtocol,
  type FrontEndName,
} from '../protocols/index.js';

/** `service` has the calls of every front end. Each front end's own role has only its calls. */
export const ROLES = ['admin', 'read-only', 'service', ...FRONT_END_NAMES] as const;

export type Role = (typeof ROLES)[number];

/** Who may call, besides an admin: read-only tokens, nobody else, or these front ends. */
export type Access = 'read' | 'admin' | readonly FrontEndName[];

export function rolesWith(access: Access): Role[] {
  if (access === 'admin') return ['admin'];
  return access === 'read' ? ['admin', 'read-only'] : ['admin', 'service', ...access];
}

export function isFrontEndRole(role: Role): boolean {
  return role === 'service' || FRONT_END_NAMES.some((name) => name === role);
}

export type Route = `${'GET' | 'POST' | 'PATCH' | 'DELETE'} /${string}`;

/** One call of the CA, from which its REST route, gRPC method and OpenAPI entry all derive. */
export interface Operation {
  summary: string;
  access: Access;
  /** Under `/api/v1`; `{field}` takes that request field. Without one: `POST /front-end/<name>`. */
  route?: Route;
  /** REST answers 201. */
  creates?: true;
  /** The response repeats: a gRPC stream, or server-sent events. */
  streams?: true;
  request: z.ZodObject;
  response: z.ZodObject;
}

/** A gRPC service. Operation names are unique across all of them. */
export interface Api<Operations extends Record<string, Operation> = Record<string, Operation>> {
  name: string;
  summary: string;
  operations: Operations;
}

export function defineApi<const Operations extends Record<string, Operation>>(
  name: string,
  summary: string,
  operations: Operations,
): Api<Operations> {
  return { name, summary, operations };
}

export interface CallOptions {
  /** Ends a stream when the caller has gone. */
  signal?: AbortSignal;
  /** A stream calls it once nothing more can be missed, with the id from which to resume. */
  onLive?: (lastId?: string) => void;
}

/** Who is calling, once the token has been checked. */
export interface Call extends CallOptions {
  /** The name that goes into the audit trail. */
  actor: string;
  role: Role;
}

/** For calls that several front ends share. Each may use them for its own protocols only. */
export function checkOwnProtocol({ role }: Call, protocol: ExchangeProtocol): void {
  const { frontEnd = role, label } = EXCHANGE_PROTOCOLS[protocol];
  if (role === frontEnd || role === 'service' || role === 'admin') return;
  throw new PkilabError('forbidden', `A token with the ${role} role may not act for ${label}.`, {
    hint: `Use a token with the ${frontEnd} role.`,
  });
}

export type RequestOf<O extends Operation> = z.infer<O['request']>;
export type ResponseOf<O extends Operation> = z.infer<O['response']>;

type Result<O extends Operation> = O extends { streams: true }
  ? AsyncIterable<ResponseOf<O>>
  : Promise<ResponseOf<O>>;

/** What the CA implements, once for every binding. */
export type Handlers<A extends Api> = {
  [Name in keyof A['operations']]: (
    request: RequestOf<A['operations'][Name]>,
    call: Call,
  ) => Result<A['operations'][Name]>;
};

/** What a caller holds: the same over a direct call, gRPC or REST. Failures are PkilabErrors. */
export type Client<A extends Api> = {
  [Name in keyof A['operations']]: (
    request: RequestOf<A['operations'][Name]>,
    options?: CallOptions,
  ) => Result<A['operations'][Name]>;
};

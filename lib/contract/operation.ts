import type { z } from 'zod';

export const ROLES = ['admin', 'read-only', 'service'] as const;
export type Role = (typeof ROLES)[number];

/** Who may call: `read` is open to admin and read-only tokens, `service` to admin and service. */
export type Access = 'read' | 'admin' | 'service';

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

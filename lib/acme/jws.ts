// The envelope of an ACME request (RFC 8555 §6.2). Reading one proves nothing: the CA verifies it.
import { z } from 'zod';
import { PkilabError } from '../base/errors.js';

export const JWS_CONTENT_TYPE = 'application/jose+json';

/** What an account's key may sign with. */
export const JWS_ALGORITHMS = [
  ...['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  ...['ES256', 'ES384', 'ES512', 'EdDSA', 'Ed25519'],
];

export const base64url = z.string().regex(/^[\w-]*$/, 'must be base64url with no padding');

/** The flattened JSON serialization, with no unprotected header. */
export const FlattenedJws = z.strictObject({
  protected: base64url,
  payload: base64url,
  signature: base64url,
});
export type FlattenedJws = z.infer<typeof FlattenedJws>;

const Header = z.object({
  alg: z.string().max(100),
  url: z.string().max(5000),
  nonce: z.string().max(1000).optional(),
  kid: z.string().max(5000).optional(),
  jwk: z.record(z.string(), z.unknown()).optional(),
  // RFC 8555 §6.2 forbids an unencoded payload, and knows no other extension.
  crit: z.never('is not supported').optional(),
  b64: z.never('is not supported').optional(),
});

export interface Jws {
  flattened: FlattenedJws;
  header: z.infer<typeof Header>;
  /** Empty for a POST-as-GET. */
  payload: Buffer;
}

export function readJws(body: Buffer): Jws {
  return openJws(readJson(FlattenedJws, body, 'The JWS'));
}

export function openJws(flattened: FlattenedJws): Jws {
  const protectedBytes = Buffer.from(flattened.protected, 'base64url');
  return {
    flattened,
    header: readJson(Header, protectedBytes, 'The protected header'),
    payload: Buffer.from(flattened.payload, 'base64url'),
  };
}

/** The error names the field and quotes nothing, since the text could hold a secret. */
export function readJson<Value>(schema: z.ZodType<Value>, bytes: Buffer, what: string): Value {
  let value: unknown;
  try {
    value = JSON.parse(bytes.toString());
  } catch {
    throw new PkilabError('malformed', `${what} is ${bytes.length > 0 ? 'not JSON' : 'empty'}.`);
  }
  const { data, error } = schema.safeParse(value);
  if (!error) return data;
  const [issue] = error.issues;
  const place = issue?.path.length ? ` at "${issue.path.join('.')}"` : '';
  const flaw = issue?.code === 'unrecognized_keys' ? 'it has too many members' : issue?.message;
  throw new PkilabError('malformed', `${what} is wrong${place}: ${flaw}.`);
}

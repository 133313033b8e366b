// What clients put into a JWS. Fields that are not listed are ignored (RFC 8555 §7.3).
import { z } from 'zod';
import { base64url, FlattenedJws, readJson, type Jws } from './jws.js';

const MOST_IDENTIFIERS = 100;
const MOST_CONTACTS = 10;

const text = z.string().max(1000);

// Clients in Go and Python write null for what they leave out.
const contact = z.array(text).max(MOST_CONTACTS).nullish();

export const NewAccount = z.object({
  contact,
  onlyReturnExisting: z.boolean().nullish(),
  externalAccountBinding: FlattenedJws.nullish(),
});

export const AccountUpdate = z.object({ contact, status: text.nullish() });

export const KeyChange = z.object({ account: text, oldKey: z.record(z.string(), z.unknown()) });

export const NewOrder = z.object({
  identifiers: z
    .array(z.object({ type: text, value: text }))
    .min(1)
    .max(MOST_IDENTIFIERS),
  notBefore: text.nullish(),
  notAfter: text.nullish(),
  replaces: text.nullish(),
});

export const AuthorizationUpdate = z.object({ status: z.literal('deactivated') });

export const ChallengeResponse = z.object({});

export const Finalization = z.object({ csr: base64url });

export const Revocation = z.object({ certificate: base64url, reason: z.int().nullish() });

export function readPayload<Value>(schema: z.ZodType<Value>, { payload }: Jws): Value {
  return readJson(schema, payload, 'The payload');
}

// A nonce is its time, some random bytes and a MAC. Handing one out stores nothing, and any replica
// can check it. Only spending one is written down.
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { addTime } from '../../../../lib/base/clock.js';
import { formatDuration, HOUR } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { spendNonce } from '../../../../lib/store/acme.js';
import type { Ca } from '../../context.js';

export const NONCE_LIFETIME = HOUR;

const TIME_BYTES = 6;
const BODY_BYTES = TIME_BYTES + 11;
const MAC_BYTES = 16;

export function newNonce(ca: Ca): string {
  const body = randomBytes(BODY_BYTES);
  body.writeUIntBE(ca.clock.now().getTime(), 0, TIME_BYTES);
  return Buffer.concat([body, macOf(ca, body)]).toString('base64url');
}

export async function redeemNonce(ca: Ca, nonce: string | undefined): Promise<void> {
  if (!nonce) throw badNonce('The request has no nonce.');
  const bytes = Buffer.from(nonce, 'base64url');
  const [body, mac] = [bytes.subarray(0, BODY_BYTES), bytes.subarray(BODY_BYTES)];
  if (mac.length !== MAC_BYTES || !timingSafeEqual(mac, macOf(ca, body))) {
    throw badNonce('The nonce is not one of this lab.');
  }
  const issuedAt = new Date(body.readUIntBE(0, TIME_BYTES));
  if (Math.abs(ca.clock.now().getTime() - issuedAt.getTime()) > NONCE_LIFETIME) {
    throw badNonce(`The nonce is more than ${formatDuration(NONCE_LIFETIME)} old.`);
  }
  if (!(await spendNonce(ca.database, body, addTime(issuedAt, NONCE_LIFETIME)))) {
    throw badNonce('The nonce has been used before.');
  }
}

export function badNonce(cause: string): PkilabError {
  return new PkilabError('badNonce', cause, {
    hint: 'Send the request again, with the nonce of this reply.',
  });
}

function macOf({ vault }: Ca, body: Buffer): Buffer {
  return vault.stampNonce(body).subarray(0, MAC_BYTES);
}

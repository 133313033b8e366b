// Rows as the contract has them. Statuses follow RFC 8555 §7.1.6.
import { formatTime } from '../../../../lib/base/clock.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type {
  AcmeAccount,
  AcmeAuthorization,
  AcmeOrder,
  AcmeRefusal,
} from '../../../../lib/contract/acme.js';
import type { AccountRow, OrderRow, StoredAuthorization } from '../../../../lib/store/acme.js';

export function refusalOf({ code, layer, message, hint }: PkilabError): AcmeRefusal {
  return { code, layer, message, hint };
}

export function accountView({ id, isDeactivated, contact, reference }: AccountRow): AcmeAccount {
  const status = isDeactivated ? 'deactivated' : 'valid';
  return { id, status, contact, boundTo: reference ?? undefined };
}

export function orderView(order: OrderRow, now: Date): AcmeOrder {
  const status = orderStatus(order, now);
  return {
    id: order.id,
    status,
    expires: formatTime(order.expiresAt),
    authorizations: order.authorizations.map((each) => authorizationView(order, each, now)),
    replaces: order.replaces ?? undefined,
    error: status === 'invalid' ? (order.error ?? expiry(order)) : undefined,
    requestId: status === 'processing' ? String(order.requestId) : undefined,
  };
}

/** One that waits for approval does not expire: an administrator may take days. */
export function orderStatus(order: OrderRow, now: Date): AcmeOrder['status'] {
  if (order.state !== 'open') return order.state;
  if (order.expiresAt <= now) return 'invalid';
  const isReady = order.authorizations.every(
    (each) => authorizationStatus(order, each, now) === 'valid',
  );
  return isReady ? 'ready' : 'pending';
}

export function authorizationStatus(
  { expiresAt }: OrderRow,
  { challenge, isDeactivated }: StoredAuthorization,
  now: Date,
): AcmeAuthorization['status'] {
  if (isDeactivated) return 'deactivated';
  if (challenge?.status === 'invalid') return 'invalid';
  if (expiresAt <= now) return 'expired';
  return !challenge || challenge.status === 'valid' ? 'valid' : 'pending';
}

function authorizationView(order: OrderRow, stored: StoredAuthorization, now: Date) {
  const view: AcmeAuthorization = {
    type: stored.type,
    value: stored.value,
    status: authorizationStatus(order, stored, now),
  };
  if (!stored.challenge) return view;
  const { status, token, validated, error, trail } = stored.challenge;
  return { ...view, challenge: { status, token, validated, error, trail } };
}

function expiry({ expiresAt }: OrderRow): AcmeRefusal {
  const message = `The order expired at ${formatTime(expiresAt)}.`;
  return refusalOf(new PkilabError('forbidden', message, { hint: 'Place a new order.' }));
}

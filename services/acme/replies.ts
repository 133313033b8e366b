// What the CA has decided, as the JSON objects and headers of RFC 8555 §7.
import { readJws } from '../../lib/acme/jws.js';
import { NewAccount, readPayload } from '../../lib/acme/payloads.js';
import type {
  AcmeAccount,
  AcmeChallenge,
  AcmeOrder,
  AcmeOutcome,
  AcmeRefusal,
} from '../../lib/contract/acme.js';
import type { DeviceReply, DeviceRequest } from '../../lib/front-end/http.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { urlOf, type Target } from './paths.js';
import { errorOf, problemOf, type Problem } from './problems.js';

const NO_BODY = Buffer.alloc(0);

/** In seconds: while a name is validated, while the CA is away, and for a throttled client. */
const PAUSES = { validation: 1, 503: 1, 429: 60 } as const;

export function replyTo(target: Target, request: DeviceRequest, outcome: AcmeOutcome): DeviceReply {
  const { baseUrl, nonce, refusal, retryAfter } = outcome;
  const reply = refusal ? refused(refusal, outcome) : served(target, request, outcome);
  const index = `<${urlOf(baseUrl, 'directory')}>;rel="index"`;
  const links = [reply.headers?.Link ?? [], target.resource === 'directory' ? [] : index].flat();
  const headers = {
    'Replay-Nonce': nonce,
    'Cache-Control': 'no-store',
    ...(retryAfter !== undefined && { 'Retry-After': String(retryAfter) }),
    ...reply.headers,
    ...(links.length > 0 && { Link: links.join(', ') }),
  };
  return { ...reply, headers };
}

export function problemReply(problem: Problem, headers: Record<string, string> = {}): DeviceReply {
  const { status } = problem;
  if (status === 429 || status === 503) headers['Retry-After'] = String(PAUSES[status]);
  return { ...json(problem, headers, status), contentType: 'application/problem+json' };
}

function refused(refusal: AcmeRefusal, { baseUrl, account, fault }: AcmeOutcome): DeviceReply {
  const problem = problemOf(errorOf(refusal), fault?.failInfo);
  // RFC 8555 §7.3.5: the account that has the key already.
  return problemReply(problem, account && { Location: urlOf(baseUrl, 'account', account.id) });
}

function served(
  { resource, index = 0 }: Target,
  { method, body: message }: DeviceRequest,
  outcome: AcmeOutcome,
): DeviceReply {
  const { baseUrl, account, order, isNew } = outcome;
  const status = isNew ? 201 : 200;
  if (account) {
    const location = urlOf(baseUrl, 'account', account.id);
    // RFC 8555 §7.3.4: a new account repeats its binding, which the CA has verified.
    const { externalAccountBinding } =
      isNew && account.boundTo ? readPayload(NewAccount, readJws(message)) : {};
    const object = { ...accountObject(baseUrl, account), externalAccountBinding };
    return json(object, { Location: location }, status);
  }
  if (order && (resource === 'authorization' || resource === 'challenge')) {
    return aboutAuthorization(baseUrl, order, index, resource);
  }
  if (order)
    return json(
      orderObject(baseUrl, order),
      { Location: urlOf(baseUrl, 'order', order.id) },
      status,
    );
  if (outcome.chain) {
    const body = Buffer.from(outcome.chain.map(certificatePem).join(''));
    return { status, contentType: 'application/pem-certificate-chain', body };
  }
  if (outcome.window) return json({ suggestedWindow: outcome.window });
  if (resource === 'orders') {
    return json({ orders: (outcome.orderIds ?? []).map((id) => urlOf(baseUrl, 'order', id)) });
  }
  if (resource === 'directory') return json(directoryObject(outcome));
  const isNoContent = resource === 'new-nonce' && method === 'GET';
  return { status: isNoContent ? 204 : 200, contentType: 'text/plain', body: NO_BODY };
}

function json(value: object, headers: Record<string, string> = {}, status = 200): DeviceReply {
  return {
    status,
    contentType: 'application/json',
    headers,
    body: Buffer.from(JSON.stringify(value)),
  };
}

function directoryObject({ baseUrl, requiresBinding = false }: AcmeOutcome): object {
  return {
    newNonce: urlOf(baseUrl, 'new-nonce'),
    newAccount: urlOf(baseUrl, 'new-account'),
    newOrder: urlOf(baseUrl, 'new-order'),
    revokeCert: urlOf(baseUrl, 'revoke-cert'),
    keyChange: urlOf(baseUrl, 'key-change'),
    renewalInfo: urlOf(baseUrl, 'renewal-info'),
    meta: { externalAccountRequired: requiresBinding },
  };
}

function accountObject(baseUrl: string, { id, status, contact }: AcmeAccount): object {
  return { status, contact, orders: urlOf(baseUrl, 'orders', id) };
}

function orderObject(baseUrl: string, order: AcmeOrder): object {
  const { id, status, expires, authorizations, replaces, error } = order;
  return {
    status,
    expires,
    identifiers: authorizations.map(({ type, value }) => ({ type, value })),
    authorizations: authorizations.map((_, index) => urlOf(baseUrl, 'authorization', id, index)),
    finalize: urlOf(baseUrl, 'finalize', id),
    certificate: status === 'valid' ? urlOf(baseUrl, 'certificate', id) : undefined,
    replaces,
    error: error && problemOf(errorOf(error)),
  };
}

function aboutAuthorization(
  baseUrl: string,
  { id, expires, authorizations }: AcmeOrder,
  index: number,
  resource: 'authorization' | 'challenge',
): DeviceReply {
  const { type, value = '', status, challenge } = authorizations[index] ?? {};
  const headers: Record<string, string> = {};
  if (challenge?.status === 'processing') headers['Retry-After'] = String(PAUSES.validation);
  const challenges = challenge
    ? [challengeObject(urlOf(baseUrl, 'challenge', id, index), challenge)]
    : [];
  if (resource === 'challenge') {
    headers.Link = `<${urlOf(baseUrl, 'authorization', id, index)}>;rel="up"`;
    return json(challenges[0] ?? {}, headers);
  }
  // RFC 8555 §7.1.4 names the domain below a wildcard.
  const wildcard = value.startsWith('*.') || undefined;
  const identifier = { type, value: wildcard ? value.slice('*.'.length) : value };
  return json({ status, expires, identifier, challenges, wildcard }, headers);
}

function challengeObject(url: string, { status, token, validated, error }: AcmeChallenge): object {
  return {
    type: 'http-01',
    url,
    status,
    token,
    validated,
    error: error && problemOf(errorOf(error)),
  };
}

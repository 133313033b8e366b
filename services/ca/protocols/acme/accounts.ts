// Registering an account, changing it and giving it a new key (RFC 8555 §7.3).
import { randomBytes } from 'node:crypto';
import { FlattenedJws, openJws, readJws } from '../../../../lib/acme/jws.js';
import {
  AccountUpdate,
  KeyChange,
  NewAccount,
  readPayload,
} from '../../../../lib/acme/payloads.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { AcmeResult } from '../../../../lib/contract/acme.js';
import * as store from '../../../../lib/store/acme.js';
import { audit, change, type Change } from '../../context.js';
import { accountIdIn, byOwnKey, checkUrl, keyInside, refuseDeactivated } from './authenticate.js';
import { bindingRequired, checkBinding, type Binding } from './binding.js';
import { readKey, verifyJws } from './keys.js';
import type { Authenticated, Received } from './types.js';
import { accountView, refusalOf } from './views.js';

const MOST_ORDERS_LISTED = 1000;
const MAILTO = /^mailto:[^\s@,?\p{C}]+@[^\s@,?\p{C}]+$/iu;

export async function newAccount(received: Received): Promise<AcmeResult> {
  const { ca, authority, settings, request } = received;
  const jws = readJws(request.message);
  const key = await byOwnKey(received, jws);
  const { contact, onlyReturnExisting, externalAccountBinding } = readPayload(NewAccount, jws);
  const binding =
    externalAccountBinding && !onlyReturnExisting
      ? await checkBinding(received, externalAccountBinding, key)
      : undefined;

  return change(ca, `acme:${binding?.reference ?? request.source}`, async (each) => {
    store.lockAccountKey(each.tx, key.thumbprint);
    const lineage = each.catalog.lineageIds(authority);
    const known = await store.findAccountWithKey(each.tx, lineage, key.thumbprint);
    if (known) return { account: accountView(registerAgain(each, known, binding)) };
    if (onlyReturnExisting) throw new PkilabError('unknownAccount', 'No account has this key.');
    if (settings.requireBinding && !binding) throw bindingRequired(received);

    const account = {
      id: randomBytes(16).toString('hex'),
      authorityId: authority.id,
      ...key,
      contact: checkedContact(contact ?? []),
      reference: binding?.reference ?? null,
      secretDigest: binding?.secretDigest ?? null,
      isDeactivated: false,
      createdAt: each.now,
    };
    store.insertAccount(each.tx, account);
    // Anybody can register, and must not be able to fill the audit trail.
    if (binding) audit(each, 'acmeAccount.bind', account.id);
    return { account: accountView(account), isNew: true };
  });
}

/** RFC 8555 §7.3.1 ignores the fields. A new binding is taken, as the way back after a change of secret. */
function registerAgain(change: Change, known: store.AccountRow, binding: Binding | undefined) {
  refuseDeactivated(known);
  if (!binding) return known;
  const isSame =
    binding.reference === known.reference &&
    binding.secretDigest?.equals(known.secretDigest ?? Buffer.of());
  if (isSame) return known;
  store.updateAccount(change.tx, known.id, binding);
  audit(change, 'acmeAccount.bind', known.id);
  return { ...known, ...binding };
}

export async function updateAccount(received: Authenticated): Promise<AcmeResult> {
  const { ca, jws } = received;
  const account = ownAccount(received);
  if (jws.payload.length === 0) return { account: accountView(account) };
  const { contact, status } = readPayload(AccountUpdate, jws);
  const changes = {
    ...(contact && { contact: checkedContact(contact) }),
    ...(status === 'deactivated' && { isDeactivated: true }),
  };
  if (Object.keys(changes).length > 0) {
    await change(ca, actorOf(account), (each) => {
      store.updateAccount(each.tx, account.id, changes);
      if (changes.isDeactivated) audit(each, 'acmeAccount.deactivate', account.id);
    });
  }
  return { account: accountView({ ...account, ...changes }) };
}

export async function listOrders(received: Authenticated): Promise<AcmeResult> {
  const { database, clock } = received.ca;
  const bounds = { limit: MOST_ORDERS_LISTED, now: clock.now() };
  return { orderIds: await store.orderIdsOf(database, ownAccount(received).id, bounds) };
}

/** The old key signs the request, and the new key the JWS inside it (RFC 8555 §7.3.5). */
export async function changeKey(received: Authenticated): Promise<AcmeResult> {
  const { ca, authority, account } = received;
  const inner = openJws(readPayload(FlattenedJws, received.jws));
  const newKey = await keyInside(inner);
  await verifyJws(inner, newKey);
  checkUrl(inner, received.url);
  const payload = readPayload(KeyChange, inner);
  if (accountIdIn(payload.account) !== account.id) {
    throw new PkilabError('malformed', 'The key change names another account than signed it.');
  }
  const oldKey = await readKey(payload.oldKey);

  return change(ca, actorOf(account), async (each) => {
    store.lockAccountKey(each.tx, newKey.thumbprint);
    const current = await store.lockAccount(each.tx, account.id);
    if (current?.thumbprint !== oldKey.thumbprint || current.thumbprint !== account.thumbprint) {
      throw new PkilabError('malformed', "The key change's oldKey is not the account's key.");
    }
    refuseDeactivated(current);
    const lineage = each.catalog.lineageIds(authority);
    const rival = await store.findAccountWithKey(each.tx, lineage, newKey.thumbprint);
    if (rival) {
      const error = new PkilabError('alreadyExists', 'An account has the new key already.');
      return { refusal: refusalOf(error), account: accountView(rival) };
    }
    store.updateAccount(each.tx, account.id, newKey);
    audit(each, 'acmeAccount.changeKey', account.id);
    return { account: accountView(current) };
  });
}

export function actorOf({ reference, id }: store.AccountRow): string {
  return `acme:${reference ?? id}`;
}

function ownAccount({ account, request }: Authenticated): store.AccountRow {
  if (request.id === account.id) return account;
  throw new PkilabError(
    'forbidden',
    'The request is signed by another account than its URL names.',
  );
}

function checkedContact(contact: string[]): string[] {
  const hint = 'Write it as mailto:admin@example.net, or give none.';
  for (const url of contact) {
    if (!/^mailto:/i.test(url)) {
      throw new PkilabError('unsupportedContact', 'A contact is not a mailto URL.', { hint });
    }
    if (!MAILTO.test(url)) {
      throw new PkilabError('badContact', 'A contact is not one email address.', { hint });
    }
  }
  return contact;
}

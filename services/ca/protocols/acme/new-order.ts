// Placing an order (RFC 8555 §7.4). What would be refused in the end is refused now where that is
// certain, so that no challenge is answered in vain.
import { randomBytes } from 'node:crypto';
import { NewOrder, readPayload } from '../../../../lib/acme/payloads.js';
import { addTime } from '../../../../lib/base/clock.js';
import { DAY } from '../../../../lib/base/duration.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { AcmeResult } from '../../../../lib/contract/acme.js';
import { canonicalAltNames, formatAltName } from '../../../../lib/pkix/alt-names.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import { EMPTY_NAME } from '../../../../lib/pkix/names.js';
import * as store from '../../../../lib/store/acme.js';
import type { DeviceRow } from '../../../../lib/store/devices.js';
import { coversNames, describeNames } from '../../devices/identity.js';
import { refuseDisabled, refuseExpired } from '../../enrollment/check.js';
import { recordRefusal } from '../../enrollment/refusals.js';
import { chooseProfile } from '../../issuance/issue.js';
import { usableIssuer } from '../../issuance/issuer.js';
import { checkProfileNames } from '../../issuance/policy.js';
import { holderOf, type Holder } from './binding.js';
import * as names from './names.js';
import { findByIdentifier } from './renewal-info.js';
import type { Authenticated } from './types.js';
import { orderView } from './views.js';

const ORDER_LIFETIME = DAY;
const MOST_OPEN_ORDERS = 1000;

export async function newOrder(received: Authenticated): Promise<AcmeResult> {
  const { ca, authority, request } = received;
  const payload = readPayload(NewOrder, received.jws);
  const identifiers = names.readIdentifiers(payload.identifiers);
  if (payload.notBefore || payload.notAfter) {
    // RFC 8555 §7.4 forbids issuing with other dates than those asked for.
    throw new PkilabError('malformed', 'An order cannot choose notBefore or notAfter here.', {
      hint: 'Leave them out. The lifetime is that of the device, the credential or the profile.',
      layer: 'policy',
    });
  }

  const mentioned = await names.devicesWithAnyOf(ca.database, received, identifiers);
  const claimants = names.claimantsAmong(mentioned, identifiers);
  let device = claimants[0];
  try {
    const holder = await holderOf(ca.database, received);
    device = names.chooseDevice(claimants, identifiers, holder);
    checkAllowed(received, identifiers, holder, device);
    if (payload.replaces) await checkReplaces(received, payload.replaces, identifiers);
    const nearest = [device ?? [], claimants, mentioned].flat();
    const order = draftOrder(received, identifiers, device, nearest);
    return await place(received, { ...order, replaces: payload.replaces || null });
  } catch (error) {
    const clues = { authority: authority.name, source: request.source, device: device?.name };
    throw await recordRefusal(
      ca,
      { protocol: 'acme', ...names.usualNames(identifiers), ...clues },
      error,
    );
  }
}

function checkAllowed(
  { ca, catalog, authority }: Authenticated,
  identifiers: store.Identifier[],
  holder: Holder,
  device: DeviceRow | undefined,
): void {
  const now = ca.clock.now();
  const issuer = usableIssuer(catalog, catalog.issuerFor(authority), now);
  const altNames = names.altNamesFor(identifiers);
  refuseExpired(holder.credential, now);
  refuseDisabled(device);
  if (!device) {
    // A known device has terms of its own, which only the enrollment weighs.
    const profile = chooseProfile(catalog, issuer, holder.credential?.terms.profile);
    checkProfileNames(profile, { subject: EMPTY_NAME, altNames });
  } else if (!coversNames(device, { subject: device.subject, altNames }) && holder.device) {
    throw new PkilabError(
      'nameNotAllowed',
      `The account is bound to device "${device.name}", which is ${describeNames(device)}, and ` +
        `the order is for ${listed(identifiers)}.`,
      { hint: "Order the device's own names.", layer: 'authorization' },
    );
  }
}

/** RFC 9773 §5 is content with one name in common. Here a renewal keeps all, as in every protocol. */
async function checkReplaces(
  received: Authenticated,
  replaces: string,
  identifiers: store.Identifier[],
): Promise<void> {
  const { database } = received.ca;
  const row = await findByIdentifier(received, replaces);
  const hint = 'For a certificate that is no renewal, leave "replaces" out.';
  if (!row)
    throw new PkilabError('malformed', 'The certificate to replace was not issued here.', { hint });
  const device = row.device ?? undefined;
  if (!(await store.accountsHolding(database, row.id)).includes(received.account.id)) {
    throw new PkilabError('forbidden', 'This account did not order the certificate to replace.', {
      hint,
    });
  }
  const held = canonicalAltNames(parseCertificate(row.der).altNames);
  if (held.join() !== canonicalAltNames(names.altNamesFor(identifiers)).join()) {
    throw new PkilabError(
      'nameChanged',
      `A renewal cannot change names: the certificate has ${held.join(', ') || 'none'}, and the ` +
        `order is for ${listed(identifiers)}.`,
      { hint, device },
    );
  }
  if (await store.isReplaced(database, replaces)) {
    throw new PkilabError('alreadyReplaced', 'The certificate has been replaced already.', {
      hint,
      device,
    });
  }
}

/** `nearest` are the devices whose address may stand in for a name, in the order of preference. */
function draftOrder(
  { ca, account, settings }: Authenticated,
  identifiers: store.Identifier[],
  device: DeviceRow | undefined,
  nearest: DeviceRow[],
): store.OrderRow {
  const isChallenged = account.reference === null || settings.alwaysValidate;
  return {
    id: randomBytes(16).toString('hex'),
    accountId: account.id,
    state: 'open',
    authorizations: identifiers.map((each) => (isChallenged ? challenged(each, nearest) : each)),
    error: null,
    device: device?.name ?? null,
    replaces: null,
    requestDigest: null,
    requestId: null,
    certificateId: null,
    expiresAt: addTime(ca.clock.now(), ORDER_LIFETIME),
  };
}

function challenged(identifier: store.Identifier, devices: DeviceRow[]): store.StoredAuthorization {
  if (identifier.value.startsWith('*')) {
    throw new PkilabError(
      'nameNotAllowed',
      `http-01 cannot validate the wildcard ${identifier.value}.`,
      {
        hint: 'Order each name, or use an account whose binding authorizes it.',
      },
    );
  }
  const token = randomBytes(32).toString('base64url');
  const standIn = names.standInFor(devices, identifier);
  return { ...identifier, standIn, challenge: { status: 'pending', token, trail: [] } };
}

async function place({ ca }: Authenticated, order: store.OrderRow): Promise<AcmeResult> {
  const now = ca.clock.now();
  if (await store.insertOrder(ca.database, order, { mostOpen: MOST_OPEN_ORDERS, now })) {
    return { order: orderView(order, now), isNew: true, device: names.deviceNameOf(order) };
  }
  throw new PkilabError('throttled', `The account has ${MOST_OPEN_ORDERS} unfinished orders.`, {
    hint: 'Finish some, or deactivate an authorization of each. They expire after a day.',
  });
}

function listed(identifiers: readonly store.Identifier[]): string {
  return identifiers.map(formatAltName).join(', ');
}

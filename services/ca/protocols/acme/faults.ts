// The faults that strike before a request is handled. Those on issuance fire in the enrollment.
import { readJws, type Jws } from '../../../../lib/acme/jws.js';
import { NewOrder, readPayload } from '../../../../lib/acme/payloads.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { AcmeResource } from '../../../../lib/contract/acme.js';
import type { FaultView } from '../../../../lib/contract/faults.js';
import type { FaultKind } from '../../../../lib/protocols/index.js';
import {
  findAccount,
  findOrder,
  type Identifier,
  type OrderRow,
} from '../../../../lib/store/acme.js';
import { getCertificate } from '../../../../lib/store/certificates.js';
import type { DeviceClues } from '../../devices/guess.js';
import type { RefusalClues } from '../../enrollment/refusals.js';
import { fireFault } from '../../faults/fire.js';
import { accountIdIn } from './authenticate.js';
import { findHolder } from './binding.js';
import * as names from './names.js';
import type { Received } from './types.js';

/** A lost reply is saved for these, or the directory would use it up. */
const WITH_CERTIFICATE: readonly AcmeResource[] = ['finalize', 'certificate'];

export async function faultBefore(received: Received): Promise<FaultView | undefined> {
  const { ca, catalog, request } = received;
  if (request.delivery || !catalog.mayHaveFault('acme', ca.clock.now())) return undefined;
  const kinds: FaultKind[] = ['delay', 'http-error', 'drop'];
  if (request.message.length > 0) kinds.push('bad-nonce');
  if (WITH_CERTIFICATE.includes(request.resource)) kinds.push('drop-reply');
  return fireFault(ca, { ...arrivalOf(received), ...(await deviceAtWork(received)), kinds });
}

/**
 * Only a request that works towards a certificate is laid at a device's door. If a look at the
 * renewal window could use up a device's fault, a suite would think that its renewal had met it.
 */
async function deviceAtWork(received: Received): Promise<Partial<DeviceClues>> {
  const { ca, request } = received;
  if (request.resource === 'new-order') return deviceOrdering(received);
  const order = request.id === undefined ? undefined : await findOrder(ca.database, request.id);
  if (!order || order.state === 'invalid') return {};
  const certificate =
    order.certificateId === null
      ? undefined
      : await getCertificate(ca.database, order.certificateId);
  if (!certificate) return deviceOf(order);
  return certificate.isUndelivered ? { serials: [certificate.serial] } : {};
}

async function deviceOrdering(received: Received): Promise<Partial<DeviceClues>> {
  const { database } = received.ca;
  let jws: Jws;
  let identifiers: Identifier[];
  try {
    jws = readJws(received.request.message);
    identifiers = names.readIdentifiers(readPayload(NewOrder, jws).identifiers);
  } catch (error) {
    // The refusal that follows says what is wrong.
    if (error instanceof PkilabError) return {};
    throw error;
  }
  // Devices may share a name, and the binding tells them apart. The signature is not checked yet.
  const account = await findAccount(database, accountIdIn(jws.header.kid ?? '') ?? '');
  const holder = account?.reference ? await findHolder(database, account.reference) : {};
  const devices = await names.devicesWithAnyOf(database, received, identifiers);
  const device = names.chooseDevice(
    names.claimantsAmong(devices, identifiers),
    identifiers,
    holder,
  );
  return device ? { device: device.name } : names.usualNames(identifiers);
}

/** What files a refusal under the order's device. */
export function cluesOf(about: Received & { order: OrderRow }): RefusalClues {
  return { ...arrivalOf(about), ...deviceOf(about.order) };
}

function deviceOf({ device, authorizations }: OrderRow): Partial<DeviceClues> {
  return device === null ? names.usualNames(authorizations) : { device };
}

function arrivalOf({ authority, request: { source, path } }: Received) {
  return { protocol: 'acme', authority: authority.name, source, path } as const;
}

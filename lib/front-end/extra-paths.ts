import type { CaClient } from '../contract/index.js';
import type { EnrollmentProtocol } from '../protocols/index.js';
import { arrivalOf, type DeviceRequest } from './http.js';

/** The authority whose extra path the request came to. Nothing is cached, so a new path works at once. */
export async function ownerOfPath(
  ca: CaClient,
  protocol: EnrollmentProtocol,
  request: DeviceRequest,
): Promise<string | undefined> {
  return (await ca.findExtraPath({ protocol, path: arrivalOf(request).path })).authority;
}

/**
 * `ownerOfPath` for a request that shows no sign of the protocol. While the CA is away, one with a
 * message is told to come again, and any other is taken for a stray.
 */
export function ownerOfUnclaimed(
  ca: CaClient,
  protocol: EnrollmentProtocol,
  request: DeviceRequest,
): Promise<string | undefined> {
  const owner = ownerOfPath(ca, protocol, request);
  return request.body.length > 0 ? owner : owner.catch(() => undefined);
}

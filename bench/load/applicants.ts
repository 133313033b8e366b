// Devices that have never enrolled.
import { ok } from 'node:assert/strict';
import type { KeyObject } from 'node:crypto';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import type { Order } from '../../simulator/enrollment/order.js';
import { identityFor } from '../../simulator/identity.js';
import { isIssuedBy } from '../../simulator/trust.js';

/** An RSA key costs far more than an enrollment, so devices share a few. */
const KEYS = 16;

let keys: Promise<KeyObject[]> | undefined;
let named = 0;

export async function newApplicants(count: number): Promise<(Order & { name: string })[]> {
  keys ??= Promise.all(Array.from({ length: KEYS }, () => generatePrivateKey('rsa-2048')));
  const stock = await keys;
  return Array.from({ length: Math.ceil(count / KEYS) }, () => stock)
    .flat()
    .slice(0, count)
    .map((privateKey) => ({ ...identityFor(`srx-${++named}`), privateKey }));
}

export function checkIssued(certificate: Certificate, order: Order, ca: Certificate): void {
  ok(isIssuedBy(certificate, ca), 'A certificate is not signed by the CA.');
  ok(certificate.subject.equals(order.subject), 'A certificate has another subject.');
  ok(
    certificate.publicKey.equals(PublicKey.of(order.privateKey)),
    'A certificate has another key.',
  );
}

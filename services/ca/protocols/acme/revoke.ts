// Revocation by an account, or by the certificate's own key (RFC 8555 §7.6).
import { createPublicKey, type JsonWebKey } from 'node:crypto';
import { readJws } from '../../../../lib/acme/jws.js';
import { readPayload, Revocation } from '../../../../lib/acme/payloads.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { AcmeResult } from '../../../../lib/contract/acme.js';
import { canonicalAltNames } from '../../../../lib/pkix/alt-names.js';
import { parseCertificate, type Certificate } from '../../../../lib/pkix/certificate.js';
import { PublicKey } from '../../../../lib/pkix/keys.js';
import { REASON_CODES, type RevocationReason } from '../../../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import { accountsHolding, validatedNamesOf } from '../../../../lib/store/acme.js';
import { findIssued, type CertificateRow } from '../../../../lib/store/certificates.js';
import { certificatesForKeys } from '../../../../lib/store/key-certificates.js';
import { change } from '../../context.js';
import { isRevokedForGood, revoke } from '../../revocation/revoke.js';
import { actorOf } from './accounts.js';
import { byAccount, byOwnKey } from './authenticate.js';
import type { AccountKey } from './keys.js';
import { altNamesFor } from './names.js';
import type { Authenticated, Received } from './types.js';

const DEVICE_REASONS: readonly RevocationReason[] = [
  'unspecified',
  'keyCompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  'privilegeWithdrawn',
];

export async function revokeCertificate(received: Received): Promise<AcmeResult> {
  const jws = readJws(received.request.message);
  const signer = jws.header.jwk ? await byOwnKey(received, jws) : await byAccount(received, jws);
  const payload = readPayload(Revocation, jws);
  const reason = reasonOf(payload.reason ?? 0);
  const certificate = parseCertificate(Buffer.from(payload.certificate, 'base64url'));
  const row = await findTarget(received, certificate);
  const serial = formatSerial(row.serial);
  const device = row.device ?? undefined;

  if ('account' in signer) await checkAccount(signer, row, certificate, reason);
  else checkKey(signer, certificate);
  if (row.reason === reason) {
    throw new PkilabError('alreadyRevoked', `Certificate ${serial} is revoked already.`, {
      device,
    });
  }
  const actor = 'account' in signer ? actorOf(signer.account) : `acme:${device ?? serial}`;
  await change(received.ca, actor, (each) => revoke(each, row, reason));
  return { serial, device };
}

function reasonOf(code: number): RevocationReason {
  const reason = DEVICE_REASONS.find((each) => REASON_CODES[each] === code);
  if (reason) return reason;
  const allowed = DEVICE_REASONS.map((each) => `${REASON_CODES[each]} (${each})`).join(', ');
  throw new PkilabError('badRevocationReason', `A device cannot revoke for reason ${code}.`, {
    hint: `Give one of ${allowed}.`,
  });
}

async function findTarget({ ca, catalog, authority }: Received, certificate: Certificate) {
  const row = await findIssued(ca.database, certificate);
  if (row?.kind === 'endEntity' && catalog.lineageIds(authority).includes(row.authorityId))
    return row;
  throw new PkilabError(
    'notFound',
    `Authority "${authority.name}" has issued no certificate ${formatSerial(certificate.serial)} to a device.`,
  );
}

function checkKey({ key }: AccountKey, certificate: Certificate): void {
  const signer = createPublicKey({ key: JSON.parse(key) as JsonWebKey, format: 'jwk' });
  if (PublicKey.of(signer).equals(certificate.publicKey)) return;
  throw new PkilabError('forbidden', 'The request is not signed by the key of the certificate.', {
    hint: 'Sign it with that key, or with the account that ordered the certificate.',
  });
}

/**
 * An account may revoke what it ordered, and what another ordered for names that it has validated
 * itself. A binding does not count for that: everybody with a shared secret could revoke everything.
 */
async function checkAccount(
  signer: Authenticated,
  row: CertificateRow,
  { altNames }: Certificate,
  reason: RevocationReason,
): Promise<void> {
  const { ca, account } = signer;
  const holders = await accountsHolding(ca.database, row.id);
  if (holders.includes(account.id)) {
    if (reason === 'keyCompromise') await checkKeyUnshared(signer, row);
    return;
  }
  const identifiers = await validatedNamesOf(ca.database, account.id, ca.clock.now());
  const validated = canonicalAltNames(altNamesFor(identifiers));
  const names = canonicalAltNames(altNames);
  const controlsNames =
    holders.length > 0 && names.length > 0 && names.every((name) => validated.includes(name));
  // A compromise bars the key for good, and revokes its other certificates too.
  if (controlsNames && reason !== 'keyCompromise') return;
  const cause = controlsNames
    ? 'Only the holder of a key can report it as compromised.'
    : `This account did not order certificate ${formatSerial(row.serial)}.`;
  throw new PkilabError('forbidden', cause, {
    hint: "Sign the request with the certificate's key, or with the account that ordered it.",
  });
}

/**
 * A compromise revokes every certificate for the key. To have ordered one of them does not show
 * that the account holds the key, since anybody can send a copy of a request.
 */
async function checkKeyUnshared(
  { ca, account }: Authenticated,
  row: CertificateRow,
): Promise<void> {
  for (const other of await certificatesForKeys(ca.database, [row.keyHash])) {
    if (other.notAfter < ca.clock.now() || isRevokedForGood(other)) continue;
    if ((await accountsHolding(ca.database, other.id)).includes(account.id)) continue;
    throw new PkilabError(
      'forbidden',
      `A compromise would revoke certificate ${formatSerial(other.serial)} too, which has the ` +
        'same key, and which this account did not order.',
      { hint: "Sign the request with the certificate's key, or give another reason." },
    );
  }
}

import { PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import {
  parseCertificate,
  parseCertificateFields,
  type Certificate,
} from '../../../../lib/pkix/certificate.js';
import { readEnrollmentRequest } from '../../../../lib/pkix/cmp/enrollment-request.js';
import { nameInside } from '../../../../lib/pkix/cmp/header.js';
import { isFollowUp, transactionIdOf, type Message } from '../../../../lib/pkix/cmp/message.js';
import { isSignedWith } from '../../../../lib/pkix/cmp/protection.js';
import { readRevocationRequest } from '../../../../lib/pkix/cmp/revocation.js';
import type { CertificateId } from '../../../../lib/pkix/cmp/template.js';
import { decode } from '../../../../lib/pkix/der/reader.js';
import type { Catalog } from '../../../../lib/store/catalog.js';
import { findCertificate, type CertificateRow } from '../../../../lib/store/certificates.js';
import { certificatesOfIdentity } from '../../../../lib/store/cmp-lookups.js';
import { findCmpTransaction, type CmpTransaction } from '../../../../lib/store/cmp-transactions.js';
import type { Sql } from '../../../../lib/store/database.js';
import { identityOf } from '../../devices/identity.js';
import { issuersNamed } from '../../issuance/agents.js';
import type { Received } from './authentication.js';

/** From each place, since each try costs a signature check. */
const MOST_TRIES = 4;

/**
 * The certificate whose key signed a message. RFC 4210 lets a client leave its certificate out, and
 * Junos does not document whether it does, so the store is searched too.
 */
export async function searchSigner(received: Received): Promise<Certificate> {
  const { message } = received;
  let hasTried = false;
  for (const place of [inExtraCerts, inTransaction, namedInBody, ofNamedSender]) {
    const candidates = (await place(received)).slice(0, MOST_TRIES);
    const signer = candidates.find(({ publicKey }) => isSignedWith(message, publicKey));
    if (signer) return signer;
    hasTried ||= candidates.length > 0;
  }
  const sender = nameInside(message.header.sender);
  refuseUnusableKeys(message, sender ? [sender] : []);
  if (hasTried) {
    throw new PkilabError('badSignature', "The signature is not by the sender's certificate.", {
      hint: 'Sign with the key of that certificate, or enroll again with a reference and secret.',
    });
  }
  throw new PkilabError(
    'signerUntrusted',
    "The signer's certificate was not sent, nor is it known.",
    {
      hint: 'Put it first in extraCerts, or enroll with a reference and secret.',
    },
  );
}

/** Those that can be read: the rest may be of a kind that only the client has a use for. */
export function extraCertificatesOf({ extraCertificates }: Message): Certificate[] {
  return extraCertificates.flatMap((bytes) => {
    try {
      return [parseCertificate(bytes)];
    } catch {
      return [];
    }
  });
}

/** Says why a certificate that is missed, with one of these subjects, was passed over. */
export function refuseUnusableKeys(
  { extraCertificates }: Message,
  missed: readonly Buffer[],
): void {
  for (const bytes of extraCertificates) {
    try {
      parseCertificate(bytes);
    } catch (thrown) {
      const { code, message, hint } = toPkilabError(thrown);
      if (code !== 'unsupportedAlgorithm') continue;
      const { subject } = parseCertificateFields(bytes);
      if (!missed.some((name) => name.equals(subject))) continue;
      const cause = `A certificate in extraCerts cannot be used. ${message}`;
      throw new PkilabError(code, cause, { hint });
    }
  }
}

function inExtraCerts({ message }: Received): Promise<Certificate[]> {
  const name = nameInside(message.header.sender);
  const all = extraCertificatesOf(message);
  const named = all.filter(({ subject }) => name?.equals(subject));
  return Promise.resolve([...new Set([...named, ...all])]);
}

async function inTransaction(received: Received): Promise<Certificate[]> {
  const signer = (await transactionOf(received))?.signer;
  return signer ? [parseCertificate(signer)] : [];
}

/** The CAs above this signer that came with the first message of the transaction. */
export async function keptChainOf(received: Received, signer: Certificate): Promise<Certificate[]> {
  const found = await transactionOf(received);
  if (!found?.signerChain || !found.signer?.equals(signer.der)) return [];
  return decode(found.signerChain)
    .children()
    .map(({ bytes }) => parseCertificate(bytes));
}

async function transactionOf({ ca, message }: Received): Promise<CmpTransaction | undefined> {
  if (!isFollowUp(message.type)) return undefined;
  const found = await findCmpTransaction(ca.database, transactionIdOf(message));
  return found === 'spent' ? undefined : found;
}

async function namedInBody({ ca, catalog, message }: Received): Promise<Certificate[]> {
  const id = certificateIdIn(message);
  const row = id && (await findByCertificateId(ca.database, catalog, id));
  return row ? [parseCertificate(row.der)] : [];
}

function certificateIdIn(message: Message): CertificateId | undefined {
  if (message.type === 'rr') return readRevocationRequest(message.content).certificate;
  return message.type === 'kur' ? readEnrollmentRequest(message).oldCertificate : undefined;
}

async function ofNamedSender({ ca, message }: Received): Promise<Certificate[]> {
  const subject = nameInside(message.header.sender);
  if (!subject) return [];
  const found = await certificatesOfIdentity(ca.database, identityOf({ subject }), MOST_TRIES);
  return found.map(parseCertificate);
}

export async function findByCertificateId(
  sql: Sql,
  catalog: Catalog,
  { issuer, serial }: CertificateId,
): Promise<CertificateRow | undefined> {
  for (const { id } of issuersNamed(catalog, catalog.authorities, issuer)) {
    const row = await findCertificate(sql, id, serial);
    if (row) return row;
  }
  return undefined;
}

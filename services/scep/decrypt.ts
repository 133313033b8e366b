// Anybody can sign somebody else's envelope anew, altered at will. So that the answers teach
// nothing of what is inside, only content that is right to the last byte gets past this file, and
// refusal.ts answers every error from here alike.
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import { describeId } from '../../lib/front-end/decoded-lines.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import {
  parseCertificateRequest,
  verifyCertificateRequest,
  type CertificateRequest,
} from '../../lib/pkix/certificate-request.js';
import { decryptEnvelope, type Envelope } from '../../lib/pkix/cms/enveloped-data.js';
import { readIssuerAndSerial, type IssuerAndSerial } from '../../lib/pkix/cms/identifiers.js';
import { decode, type Element } from '../../lib/pkix/der/reader.js';
import type { Digest } from '../../lib/pkix/digests.js';

const FETCH_CA_AGAIN =
  'load the CA certificate again: "clear security pki ca-certificate ca-profile PROFILE", then ' +
  '"request security pki ca-certificate enroll ca-profile PROFILE".';

export function decryptRequest(
  envelope: Envelope,
  addressee: ScepAddressee,
): { csr: CertificateRequest; digest: Digest | undefined } {
  const { bytes } = decryptElement(envelope, addressee);
  try {
    const csr = parseCertificateRequest(bytes);
    return { csr, digest: verifyCertificateRequest(csr) };
  } catch (thrown) {
    const { code, message, hint } = toPkilabError(thrown);
    if (code === 'malformed' || code === 'tooLarge') throw holdsNo('PKCS#10 certificate request');
    throw new PkilabError('badProofOfPossession', message, { hint });
  }
}

export function decryptCertificateId(
  envelope: Envelope,
  addressee: ScepAddressee,
): IssuerAndSerial {
  const element = decryptElement(envelope, addressee);
  try {
    return readIssuerAndSerial(element);
  } catch {
    throw holdsNo('issuer and serial number');
  }
}

/** No byte may follow the element, or blocks added behind it would test their own padding. */
function decryptElement(envelope: Envelope, addressee: ScepAddressee): Element {
  const content = addressee.contentKey && decryptEnvelope(envelope, addressee.contentKey);
  try {
    return decode(content ?? Buffer.alloc(0));
  } catch {
    throw undecryptable(envelope, addressee);
  }
}

/** This depends on nothing inside the envelope, so the device may be told. */
export function refusedRecipient(cause: string): PkilabError {
  return new PkilabError('authorityUnusable', cause, {
    layer: 'envelope',
    hint: `The device must ${FETCH_CA_AGAIN}`,
  });
}

function undecryptable({ recipients }: Envelope, addressee: ScepAddressee): PkilabError {
  const { authority, encryptedTo, contentKey, assumedId } = addressee;
  if (encryptedTo) {
    return new PkilabError(
      'undecryptable',
      `The request is encrypted to authority "${encryptedTo}", but was sent to "${authority}".`,
      { hint: `End the enrollment url in /scep/${encryptedTo}, or else ${FETCH_CA_AGAIN}` },
    );
  }
  if (contentKey && !assumedId) {
    return new PkilabError('undecryptable', 'The envelope does not decrypt to a request.', {
      hint: `The client built it wrongly, or used another key than it names; ${FETCH_CA_AGAIN}`,
    });
  }
  const named = recipients.map(({ id }) => describeId(id)).join('; ');
  return new PkilabError(
    'undecryptable',
    `The request is encrypted to a certificate that "${authority}" does not use (${named}).`,
    {
      hint:
        `The device has a CA certificate from another lab, or an old RA; ${FETCH_CA_AGAIN} ` +
        `If this CA was taken over, import the old RA instead: pkilab ca import-ra ${authority} FILE`,
    },
  );
}

function holdsNo(what: string): PkilabError {
  return new PkilabError('undecryptable', `The envelope holds no readable ${what}.`, {
    layer: 'request',
    hint: 'The client encoded it wrongly, or sent it under the wrong messageType.',
  });
}

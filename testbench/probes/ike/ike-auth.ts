// IKE_AUTH: what the probe presents, and what the gateway's answer means (RFC 7296 §1.2, §2.21.2).
import { isIPv6 } from 'node:net';
import { PkilabError } from '../../../lib/base/errors.js';
import type { AltName } from '../../../lib/pkix/alt-names.js';
import { sentences } from '../../../lib/base/wording.js';
import { parseCertificate, parseCertificateFields } from '../../../lib/pkix/certificate.js';
import { digestOf } from '../../../lib/pkix/digests.js';
import type { Presented } from '../attempt.js';
import { encodeIdentity, encodeOwnIdentity, formatIdentity, ipBytes } from './identity.js';
import { isNamedBy, isSameIdentity, readIdentity, type IkeIdentity } from './identity.js';
import { bodiesOf, onlyBody, type Payload } from './message.js';
import { AuthMethod, CertificateEncoding, isError, Notify } from './numbers.js';
import { notifyName, PayloadType } from './numbers.js';
import { malformedReply } from './octets.js';
import * as outcomes from './outcomes.js';
import type { Outcome } from './outcomes.js';
import { certificatePayload, certificateRequestPayload, readCertificates } from './payloads.js';
import { readKindAndData, readNotifications, saPayload, selectorPayload } from './payloads.js';
import { espProposals } from './proposals.js';
import type { HalfOpenSa } from './sa-init.js';
import { signAuth, verifyAuth, type IkeSignature } from './signatures.js';

export interface Credentials {
  presented: Presented;
  identity: IkeIdentity | undefined;
  peerIdentity: IkeIdentity | undefined;
  /** Of the CAs under which the gateway's certificate is wanted. */
  anchorHashes: Buffer[];
  signature: IkeSignature;
}

/** An outcome, with what the gateway proved on the way. */
export interface Judgement extends Outcome {
  peerCertificates?: Buffer[];
  negotiated?: Record<string, string>;
  warnings?: string[];
}

const DISCARD_PORT = 9;
/** The dummy address of RFC 7600, and one from the discard prefix of RFC 6666. */
const NOWHERE = { ipv4: '192.0.0.8', ipv6: '100::1' };
/** The most CERT payloads that strongSwan 5.9 reads in one message. */
const STRONGSWAN_CERTIFICATES = 8;

/** These fail the child SA, and leave the IKE SA standing. */
const CHILD_ERRORS: number[] = [
  Notify.NO_PROPOSAL_CHOSEN,
  Notify.TS_UNACCEPTABLE,
  Notify.SINGLE_PAIR_REQUIRED,
  Notify.INTERNAL_ADDRESS_FAILURE,
  Notify.FAILED_CP_REQUIRED,
  Notify.NO_ADDITIONAL_SAS,
];

/** §3.7: a CA is named by the SHA-1 hash of its SubjectPublicKeyInfo. */
export function anchorHash(certificate: Buffer): Buffer {
  return digestOf('sha1', parseCertificateFields(certificate).spki);
}

/** It has no INITIAL_CONTACT, which would make the gateway drop real tunnels. */
export function authRequest(
  credentials: Credentials,
  sa: HalfOpenSa,
  gatewayIp: string,
): { payloads: Payload[]; signature: IkeSignature } {
  const { presented, identity, peerIdentity, anchorHashes } = credentials;
  const id = encodeOwnIdentity(identity, presented.subject);
  const octets = sa.keys.initiator.signedOctets(id);
  const auth = signAuth(octets, presented.key, credentials.signature, sa.signatureHashes);
  const payloads = [
    { type: PayloadType.initiatorId, body: id },
    ...[presented.certificate, ...presented.chain].map(certificatePayload),
    certificateRequestPayload(anchorHashes),
    ...(peerIdentity
      ? [{ type: PayloadType.responderId, body: encodeIdentity(peerIdentity) }]
      : []),
    { type: PayloadType.auth, body: auth.body },
    ...(sa.takesChildless ? [] : childSaRequest(gatewayIp)),
  ];
  return { payloads, signature: auth.signature };
}

/**
 * For the discard port of an address that no host has. Not for this machine's: a gateway that
 * routes by selectors would send it everything through the child SA, IKE's answer included.
 */
function childSaRequest(gatewayIp: string): Payload[] {
  const nowhere = isIPv6(gatewayIp) ? NOWHERE.ipv6 : NOWHERE.ipv4;
  return [
    saPayload(espProposals()),
    selectorPayload(PayloadType.initiatorSelectors, ipBytes(nowhere), DISCARD_PORT),
    selectorPayload(PayloadType.responderSelectors, ipBytes(gatewayIp), DISCARD_PORT),
  ];
}

/** Throws where the answer shows neither that the certificate was taken nor that it was not. */
export function judgeAuthAnswer(
  payloads: Payload[],
  credentials: Credentials,
  sa: HalfOpenSa,
): Judgement {
  const notified = readNotifications(payloads).map(({ type }) => type);
  const errors = notified.filter(isError);
  const has = (type: number) => bodiesOf(payloads, type).length > 0;

  if (has(PayloadType.eap) || notified.includes(Notify.ANOTHER_AUTH_FOLLOWS)) {
    throw inconclusive(
      'The gateway asks for EAP or another round of authentication, which the probe cannot do.',
      'Probe a gateway that authenticates its peers by certificate alone.',
    );
  }
  if (!has(PayloadType.auth)) return judgeErrors(errors, credentials.presented);
  const fatal = errors.find((type) => !CHILD_ERRORS.includes(type));
  if (fatal !== undefined) {
    throw inconclusive(`The gateway both authenticated itself and said ${notifyName(fatal)}.`);
  }

  const peer = provenPeer(payloads, sa);
  const identity = formatIdentity(peer.identity);
  const warnings: string[] = [];
  if (!peer.isNamed) {
    warnings.push(`The gateway's identity, ${identity}, is not a name in its certificate.`);
  }
  if (credentials.peerIdentity && !isSameIdentity(credentials.peerIdentity, peer.identity)) {
    warnings.push(`The gateway answered as ${identity}, not as ${credentials.peerIdentity.value}.`);
  }
  if (notified.includes(Notify.REDIRECT)) {
    warnings.push('The gateway redirects its peers to another, which the probe did not contact.');
  }
  const [childError] = errors;
  const unrefusedChild = has(PayloadType.sa) ? 'created' : 'none';
  const childSa = childError === undefined ? unrefusedChild : `refused (${notifyName(childError)})`;
  return {
    ...outcomes.accepted(),
    peerCertificates: peer.certificates,
    negotiated: { peerSignature: peer.signature, peerIdentity: identity, childSa },
    warnings,
  };
}

/** For an answer in which the gateway does not authenticate itself. */
function judgeErrors(errors: number[], { chain }: Presented): Outcome {
  const [error] = errors;
  if (error === undefined) throw malformedReply('it has neither an AUTH payload nor an error');
  if (errors.includes(Notify.AUTHENTICATION_FAILED)) return outcomes.refused();
  if (error === Notify.TEMPORARY_FAILURE) return outcomes.busy();
  if (CHILD_ERRORS.includes(error)) return outcomes.onlyChildRefused(notifyName(error));
  const count = 1 + chain.length;
  if (error === Notify.INVALID_SYNTAX && count > STRONGSWAN_CERTIFICATES) {
    return outcomes.chainRefused(count, STRONGSWAN_CERTIFICATES);
  }
  throw inconclusive(
    `The gateway answered IKE_AUTH with ${notifyName(error)}, which is no verdict on a certificate.`,
  );
}

interface Peer {
  certificates: Buffer[];
  signature: IkeSignature;
  identity: AltName;
  /** Whether the identity is a name in the certificate. */
  isNamed: boolean;
}

function provenPeer(payloads: Payload[], sa: HalfOpenSa): Peer {
  const id = onlyBody(payloads, PayloadType.responderId, 'IDr');
  const identity = readIdentity(id);
  const auth = onlyBody(payloads, PayloadType.auth, 'AUTH');
  const { kind: method } = readKindAndData(auth, 'the AUTH payload');
  if (method === AuthMethod.sharedKey) {
    throw inconclusive(
      'The gateway authenticates itself with a pre-shared key, so its answer cannot be verified.',
      'Give it a certificate. On Junos: set security ike policy NAME certificate local-certificate ID.',
    );
  }

  const certificates = peerCertificatesIn(payloads);
  try {
    const certificate = parseCertificate(certificates[0]);
    const signature = verifyAuth(auth, sa.keys.responder.signedOctets(id), certificate.publicKey);
    return { certificates, signature, identity, isNamed: isNamedBy(id, certificate) };
  } catch (error) {
    if (!(error instanceof PkilabError) || error.code === 'badSignature') throw error;
    const message = `The gateway's certificate or signature cannot be read. ${error.message}`;
    throw new PkilabError(error.code, message, {
      hint: sentences('Load a sound RSA, ECDSA or DSA certificate on the gateway.', error.hint),
      cause: error,
    });
  }
}

/** §3.6: the first one has the key that signed. */
function peerCertificatesIn(payloads: Payload[]): [Buffer, ...Buffer[]] {
  const [first, ...others] = readCertificates(payloads);
  if (!first) {
    throw inconclusive(
      'The gateway authenticated itself but sent no certificate, so its answer cannot be verified.',
      'Have it always send its certificate, or probe with the authority that issued it.',
    );
  }
  if (first.encoding !== CertificateEncoding.x509) {
    const { hashAndUrl, bundleHashAndUrl } = CertificateEncoding;
    const isUrl = first.encoding === hashAndUrl || first.encoding === bundleHashAndUrl;
    throw inconclusive(
      isUrl
        ? 'The gateway sent a URL in place of its certificate, and the probe follows none.'
        : `The gateway sent its certificate in encoding ${first.encoding}, and not as X.509.`,
      'Have it send the X.509 certificate itself.',
    );
  }
  const chain = others.filter(({ encoding }) => encoding === CertificateEncoding.x509);
  return [first.data, ...chain.map(({ data }) => data)];
}

function inconclusive(message: string, hint = "The gateway's IKE log may say why."): PkilabError {
  return new PkilabError('unsupportedMessage', message, { hint });
}

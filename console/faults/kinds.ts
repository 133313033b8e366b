import type { FaultView } from '../../lib/contract/faults.js';
import {
  isEnrollmentProtocol,
  PROTOCOLS,
  type EnrollmentProtocol,
  type Protocol,
  type ProtocolTable,
} from '../../lib/protocols/index.js';
import type { Choices } from '../ui/choices.js';

type StatusProtocol = Exclude<Protocol, EnrollmentProtocol>;
type KindsOf<P extends Protocol> = ProtocolTable[P]['faultKinds'][number];

// What each kind of fault does. The compiler holds the kinds to those of the protocols.
const TRANSPORT = {
  delay: 'Answer late.',
  'http-error': 'Answer with an HTTP error.',
  drop: 'Close the connection before handling the request.',
  'drop-reply': 'Handle the request, then close the connection with no reply.',
};

const ENROLLMENT_EFFECTS: Choices<KindsOf<EnrollmentProtocol>> = {
  ...TRANSPORT,
  pending: 'Keep an authorized request waiting for some polls.',
  reject: 'Refuse an authorized request.',
  'bad-signature': "Spoil the reply's signature.",
  'wrong-nonce': 'Answer with another nonce.',
  'bad-nonce': 'Refuse a good nonce, so that the client must send its request again.',
  'fail-challenge': 'Fail a challenge without fetching its answer.',
  'change-subject': 'Issue a certificate with another subject.',
  'drop-san': 'Issue a certificate with no alternative names.',
  'expired-certificate': 'Issue a certificate that has expired.',
  'not-yet-valid': 'Issue a certificate that is not valid yet.',
};

const STATUS_EFFECTS: { [P in StatusProtocol]: Choices<KindsOf<P>> } = {
  ocsp: {
    ...TRANSPORT,
    'omit-nonce': 'Leave the nonce out.',
    'wrong-nonce': 'Answer with another nonce.',
    'bad-signature': "Spoil the response's signature.",
    stale: 'Answer with a nextUpdate that has passed.',
    'not-yet-valid': 'Answer with a thisUpdate in the future.',
    unknown: 'Report the certificate as unknown.',
    'try-later': 'Answer tryLater.',
    unauthorized: 'Answer unauthorized.',
    'untrusted-signer': 'Sign with a key that the CA did not certify.',
    'expired-signer': 'Sign under a certificate that has expired.',
    'omit-signer-certificate': "Leave the signer's certificate out.",
    'internal-error': 'Answer internalError.',
    revoked: 'Report a good certificate as revoked.',
    'signer-without-purpose': 'Sign under a certificate from the CA that lacks OCSPSigning.',
  },
  crl: {
    ...TRANSPORT,
    stale: 'Serve a CRL whose nextUpdate has passed.',
    'bad-signature': "Spoil the CRL's signature.",
    oversize: "Serve a CRL over the SRX's limit of 5 MB.",
    'not-yet-valid': 'Serve a CRL whose thisUpdate is in the future.',
  },
};

export function effectOf(protocol: Protocol, kind: string): string | undefined {
  const effects: Choices = isEnrollmentProtocol(protocol)
    ? ENROLLMENT_EFFECTS
    : STATUS_EFFECTS[protocol];
  return PROTOCOLS[protocol].faultKinds.includes(kind) ? effects[kind] : undefined;
}

export function nameOf({ protocol, kind }: FaultView): string {
  return `${PROTOCOLS[protocol].label} ${kind}`;
}

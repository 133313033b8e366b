// Errors as problem documents (RFC 8555 §6.7).
import { JWS_ALGORITHMS } from '../../lib/acme/jws.js';
import { explain, isErrorCode, PkilabError, type ErrorCode } from '../../lib/base/errors.js';
import type { AcmeRefusal } from '../../lib/contract/acme.js';

const STATUSES = {
  accountDoesNotExist: 400,
  alreadyReplaced: 409,
  alreadyRevoked: 400,
  badCSR: 400,
  badNonce: 400,
  badPublicKey: 400,
  badRevocationReason: 400,
  badSignatureAlgorithm: 400,
  caa: 403,
  connection: 400,
  dns: 400,
  externalAccountRequired: 403,
  incorrectResponse: 403,
  invalidContact: 400,
  malformed: 400,
  orderNotReady: 403,
  rateLimited: 429,
  rejectedIdentifier: 400,
  serverInternal: 500,
  unauthorized: 403,
  unsupportedContact: 400,
  unsupportedIdentifier: 400,
};
type ProblemType = keyof typeof STATUSES;

const TYPES: Partial<Record<ErrorCode, ProblemType>> = {
  badNonce: 'badNonce',
  unknownAccount: 'accountDoesNotExist',
  bindingRequired: 'externalAccountRequired',
  badContact: 'invalidContact',
  unsupportedContact: 'unsupportedContact',
  unsupportedName: 'unsupportedIdentifier',
  nameNotAllowed: 'rejectedIdentifier',
  nameChanged: 'rejectedIdentifier',
  nameUnresolved: 'dns',
  challengeUnreachable: 'connection',
  challengeWrong: 'incorrectResponse',
  orderNotReady: 'orderNotReady',
  badProofOfPossession: 'badCSR',
  unsupportedAlgorithm: 'badCSR',
  keyNotAllowed: 'badCSR',
  keyCompromised: 'badCSR',
  badRevocationReason: 'badRevocationReason',
  alreadyRevoked: 'alreadyRevoked',
  alreadyReplaced: 'alreadyReplaced',
  renewalTooEarly: 'unauthorized',
  authorityUnusable: 'unauthorized',
  throttled: 'rateLimited',
  unavailable: 'serverInternal',
  configuration: 'serverInternal',
  internal: 'serverInternal',
};

/** Where the same code means another thing in the JWS, or in the certificate request. */
const TYPES_BY_LAYER: Partial<Record<string, typeof TYPES>> = {
  message: { unsupportedAlgorithm: 'badSignatureAlgorithm', keyNotAllowed: 'badPublicKey' },
  request: { malformed: 'badCSR', tooLarge: 'badCSR', nameNotAllowed: 'badCSR' },
};

const OTHER_STATUSES: Partial<Record<ErrorCode, number>> = {
  unauthenticated: 401,
  notFound: 404,
  alreadyExists: 409,
  unavailable: 503,
};

/** Where the cause is for the log alone: it would help a guesser, or tells of the server's inside. */
const PUBLIC_TEXTS: Partial<Record<ErrorCode, string>> = {
  badSecret:
    "The binding's key identifier or MAC key is wrong. Check both, and that the directory is " +
    'that of their authority.',
  unavailable: 'The CA cannot be reached at the moment. Try again shortly.',
  configuration: 'The server is not set up correctly. Its log has the cause.',
  internal: 'The server failed. Its log has the cause.',
};

export interface Problem {
  type: string;
  detail: string;
  status: number;
  algorithms?: string[];
}

export function errorOf(refusal: AcmeRefusal): PkilabError {
  return new PkilabError(
    isErrorCode(refusal.code) ? refusal.code : 'internal',
    refusal.message,
    refusal,
  );
}

/** `chosen` is the type that a reject fault asks for. */
export function problemOf(error: PkilabError, chosen?: string): Problem {
  const { code } = error;
  const type = chosen && chosen in STATUSES ? (chosen as ProblemType) : typeOf(error);
  return {
    type: `urn:ietf:params:acme:error:${type}`,
    detail: PUBLIC_TEXTS[code] ?? explain(error),
    status: OTHER_STATUSES[code] ?? STATUSES[type],
    ...(type === 'badSignatureAlgorithm' && { algorithms: JWS_ALGORITHMS }),
  };
}

function typeOf({ code, layer, kind }: PkilabError): ProblemType {
  const isDenied = kind === 'forbidden' || kind === 'unauthenticated';
  return TYPES_BY_LAYER[layer]?.[code] ?? TYPES[code] ?? (isDenied ? 'unauthorized' : 'malformed');
}

import { databaseCondition, databaseRemedy } from './outage.js';

/** The broad class of an error. REST and gRPC map these; SCEP and CMP refine them by code. */
export type ErrorKind =
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'notFound'
  | 'exists'
  | 'conflict'
  | 'tooLarge'
  | 'throttled'
  | 'unavailable'
  | 'internal';

/** How far a device's message got before it failed. */
export const LAYERS = [
  'http',
  'base64',
  'cms',
  'message',
  'envelope',
  'request',
  'authorization',
  'policy',
  'server',
  'ldap',
  'tls',
] as const;
export type Layer = (typeof LAYERS)[number];

/** Codes are part of the public interface: add to them, never rename one. */
const CODES = {
  malformed: ['invalid', 'message'],
  invalidArgument: ['invalid', 'request'],
  tooLarge: ['tooLarge', 'message'],
  unsupportedAlgorithm: ['invalid', 'policy'],
  unsupportedMessage: ['invalid', 'message'],
  badSignature: ['invalid', 'message'],
  badProofOfPossession: ['invalid', 'request'],
  undecryptable: ['invalid', 'envelope'],
  wrongAuthority: ['invalid', 'message'],
  badNonce: ['invalid', 'message'],
  missingNonce: ['invalid', 'message'],
  unsupportedVersion: ['invalid', 'message'],
  wrongProtection: ['forbidden', 'authorization'],
  badTime: ['invalid', 'message'],
  badCertificateId: ['invalid', 'request'],
  unknownAccount: ['invalid', 'authorization'],
  bindingRequired: ['forbidden', 'authorization'],
  badContact: ['invalid', 'request'],
  unsupportedContact: ['invalid', 'request'],
  unsupportedName: ['invalid', 'request'],
  badRevocationReason: ['invalid', 'request'],
  orderNotReady: ['forbidden', 'request'],
  nameUnresolved: ['invalid', 'authorization'],
  challengeUnreachable: ['invalid', 'authorization'],
  challengeWrong: ['forbidden', 'authorization'],
  alreadyReplaced: ['conflict', 'request'],
  transactionInUse: ['conflict', 'message'],
  unauthenticated: ['unauthenticated', 'authorization'],
  forbidden: ['forbidden', 'authorization'],
  badSecret: ['unauthenticated', 'authorization'],
  credentialSpent: ['forbidden', 'authorization'],
  credentialExpired: ['forbidden', 'authorization'],
  signerUntrusted: ['unauthenticated', 'authorization'],
  signerExpired: ['forbidden', 'authorization'],
  signerRevoked: ['forbidden', 'authorization'],
  deviceDisabled: ['forbidden', 'authorization'],
  requestRejected: ['forbidden', 'authorization'],
  nameChanged: ['invalid', 'authorization'],
  nameNotAllowed: ['invalid', 'policy'],
  keyNotAllowed: ['invalid', 'policy'],
  keyCompromised: ['invalid', 'policy'],
  renewalTooEarly: ['conflict', 'policy'],
  authorityUnusable: ['conflict', 'policy'],
  alreadyConfirmed: ['conflict', 'message'],
  alreadyRevoked: ['conflict', 'request'],
  certificateRevoked: ['forbidden', 'policy'],
  notFound: ['notFound', 'request'],
  alreadyExists: ['exists', 'request'],
  conflict: ['conflict', 'request'],
  throttled: ['throttled', 'authorization'],
  unavailable: ['unavailable', 'server'],
  configuration: ['internal', 'server'],
  internal: ['internal', 'server'],
} as const satisfies Record<string, readonly [ErrorKind, Layer]>;

export type ErrorCode = keyof typeof CODES;

export function isErrorCode(text: string): text is ErrorCode {
  return Object.hasOwn(CODES, text);
}

export interface ErrorDetails {
  /** What to do about it. */
  hint?: string;
  /** Overrides the code's usual layer. */
  layer?: Layer;
  /** The device concerned, where it is known. */
  device?: string;
  cause?: unknown;
}

/** The one error type. The message names the cause, and the hint names the fix. */
export class PkilabError extends Error {
  override readonly name = 'PkilabError';
  readonly code: ErrorCode;
  readonly kind: ErrorKind;
  readonly layer: Layer;
  readonly hint: string | undefined;
  readonly device: string | undefined;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, { cause: details.cause });
    const [kind, layer] = CODES[code];
    this.code = code;
    this.kind = kind;
    this.layer = details.layer ?? layer;
    this.hint = details.hint;
    this.device = details.device;
  }

  /** A copy of this error, with details that only a caller further out knows. */
  with(details: ErrorDetails): PkilabError {
    const { hint, layer, device, cause } = this;
    return new PkilabError(this.code, this.message, { hint, layer, device, cause, ...details });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Converts anything that was thrown into a PkilabError. An unforeseen error becomes `internal`. */
export function toPkilabError(error: unknown): PkilabError {
  if (error instanceof PkilabError) return error;
  const condition = databaseCondition(error);
  if (condition) {
    return new PkilabError('unavailable', `The database ${condition}.`, {
      hint: databaseRemedy(error),
      cause: error,
    });
  }
  return new PkilabError('internal', `Unexpected failure: ${messageOf(error)}`, {
    hint: 'This is a bug in pkilab. Please report it with the server log.',
    cause: error,
  });
}

/** The cause and the fix, on one line. */
export function explain(error: Pick<PkilabError, 'message' | 'hint'>): string {
  return error.hint ? `${error.message} ${error.hint}` : error.message;
}

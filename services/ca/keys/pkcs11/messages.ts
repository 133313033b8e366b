// What the server asks of a driver, the child process that has loaded the PKCS#11 module.

export interface TokenFacts {
  manufacturer: string;
  model: string;
  serial: string;
  needsLogin: boolean;
  /** `missed` means that a wrong PIN has been given since the last right one. */
  pinState: 'fine' | 'missed' | 'finalTry' | 'locked';
  /** How many calls it can take at once. */
  sessions: number;
}

/** Finds private keys. With neither field, it finds all. */
export interface KeyName {
  id?: Buffer;
  object?: string;
}

export type KeyRecipe = { bits: number } | { curve: Buffer };

/** What a token tells of a private key. */
export interface KeyFacts extends Required<KeyName> {
  isSensitive: boolean;
  isExtractable: boolean;
  maySign: boolean;
  /** By raw RSA, which leaves the padding to us. */
  mayDecrypt: boolean;
  needsPinEachTime: boolean;
  rsa?: { modulus?: Buffer; exponent?: Buffer };
  /** Only the public key's object has the point, and a token need not keep one. */
  ec?: { curve?: Buffer; point?: Buffer };
}

/** Each is a single-part mechanism on bytes that the server has prepared. */
export interface KeyUse {
  key: KeyName;
  use: 'signRsa' | 'signEcdsa' | 'decryptRsa';
  input: Buffer;
}

export interface DriverCalls {
  open(token: { module: string; label: string }): TokenFacts;
  logIn(pin: string): void;
  findKeys(name: KeyName): KeyFacts[];
  generate(order: { name: Required<KeyName>; recipe: KeyRecipe }): Promise<void>;
  destroy(id: Buffer): void;
  checkKey(name: KeyName): void;
  useKey(use: KeyUse): Promise<Buffer>;
}

export type CallName = keyof DriverCalls;
export type ArgumentOf<Name extends CallName> = Parameters<DriverCalls[Name]>[0];
export type ResultOf<Name extends CallName> = Awaited<ReturnType<DriverCalls[Name]>>;

export interface DriverRequest {
  id: number;
  name: CallName;
  argument: unknown;
}

export interface DriverReply {
  id: number;
  result?: unknown;
  failure?: { reason: FailureReason; detail: string };
}

/** A return value of the module, or a trouble that has none. */
export type FailureReason =
  | `CKR_${string}`
  | 'bindingMissing'
  | 'bindingUnbuilt'
  | 'moduleUnloadable'
  | 'tokenMissing'
  | 'tokenAmbiguous'
  | 'keyMissing'
  | 'vanished'
  | 'keyAmbiguous'
  | 'busy'
  | 'silent'
  | 'ended'
  | 'other';

export class DriverFailure extends Error {
  constructor(
    readonly reason: FailureReason,
    readonly detail = '',
  ) {
    super(`${reason} ${detail}`.trim());
  }
}

export function failedWith(error: unknown, ...reasons: FailureReason[]): boolean {
  return error instanceof DriverFailure && reasons.includes(error.reason);
}

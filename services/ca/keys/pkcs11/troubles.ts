// What can be wrong with a token, in words for its operator.
import { messageOf, PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import { DriverFailure, type FailureReason } from './messages.js';

const BUILD_TOOLS = 'Install python3, make and a C++ compiler (Debian: python3 build-essential)';
const RESUMES = 'Service resumes by itself once the token works.';

type Words = [condition: string, hint: string];

const WORDS: Partial<Record<FailureReason, (detail: string) => Words>> = {
  bindingMissing: () => [
    'needs the npm package pkcs11js, which is not installed',
    `${BUILD_TOOLS}, and then install pkilab again. In a clone, run "npm ci".`,
  ],
  bindingUnbuilt: (folder) => [
    'needs the npm package pkcs11js, which is not built',
    `${BUILD_TOOLS}, and then run "npm rebuild pkcs11js" in ${folder}.`,
  ],
  moduleUnloadable: (detail) => [
    'cannot be reached, since the module does not load',
    `Check --pkcs11-module: ${detail}.`,
  ],
  tokenMissing: (labels) => [
    'is not present',
    labels ? `The module has ${labels}.` : 'The module finds no token at all.',
  ],
  tokenAmbiguous: () => ['shares its label with another', 'Give each token a label of its own.'],
  keyMissing: () => ['does not have the key', 'Put the key back, or roll the authority over.'],
  vanished: () => ['has lost sight of a key', RESUMES],
  keyAmbiguous: () => ['has several keys of that id and label', 'Give the others another label.'],
  busy: () => ['is too busy to answer in time', 'Try again, or raise --pkcs11-timeout.'],
  silent: () => ['does not answer in time', `${RESUMES} If it is slow, raise --pkcs11-timeout.`],
  ended: (how) => [`was cut off, since the process with its module ended (${how})`, RESUMES],
  CKR_PIN_LOCKED: () => ['has locked its PIN', 'Have its security officer set the PIN again.'],
};

/** The failure of one call or one key. After any other, the token is opened afresh. */
const CONFINED =
  /^(busy|key.*|CKR_(ACTION_PROHIBITED|(ATTRIBUTE|CURVE|DATA|DOMAIN|ENCRYPTED_DATA|MECHANISM|TEMPLATE)_.*|DEVICE_MEMORY|KEY_(FUNCTION_NOT_PERMITTED|SIZE_RANGE|TYPE_INCONSISTENT)|SESSION_READ_ONLY|TOKEN_WRITE_PROTECTED))$/;

export function isConfined(error: unknown): boolean {
  return error instanceof DriverFailure && CONFINED.test(error.reason);
}

/** Every protocol has a way to say `unavailable` that makes a device try again. */
export function tokenTrouble(
  label: string,
  condition: string,
  hint: string,
  cause = new DriverFailure('other'),
): PkilabError {
  const message = `The PKCS#11 token "${label}" ${condition}.`;
  return new PkilabError('unavailable', message, { hint, cause });
}

export function isTokenTrouble(error: unknown): boolean {
  return error instanceof PkilabError && error.cause instanceof DriverFailure;
}

/** For an error that a device may be shown. The fix can name the server's files and other tokens. */
export function throwWithoutFix(error: unknown): never {
  throw toPkilabError(error).with({ hint: 'Try again shortly. "pkilab status" names the fix.' });
}

export function explainFailure(label: string, error: unknown): PkilabError {
  if (error instanceof PkilabError) return error;
  const failure =
    error instanceof DriverFailure ? error : new DriverFailure('other', messageOf(error));
  const [condition, hint] = WORDS[failure.reason]?.(failure.detail) ?? [
    `fails with ${failure.detail}`,
    isConfined(error) ? "Look that up in the token's manual." : RESUMES,
  ];
  return tokenTrouble(label, condition, hint, failure);
}

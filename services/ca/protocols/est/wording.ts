// Enrollment words its refusals for a signed message from an SRX. An EST client has signed none,
// and is no SRX.
import { PkilabError } from '../../../../lib/base/errors.js';

const OPENING = /^The request is signed by (?=certificate |a certificate|a self-signed|the |")/;

/** Hints hold no text of a device's choosing, so these cannot garble a name. */
const HINTS: readonly [RegExp | string, string][] = [
  [/ \(Junos: [^)]*\)| On an SRX: .*/g, ''],
  ['(kur)', '(simplereenroll)'],
  ['at /scep/', 'at /.well-known/est/'],
  ['challenge-password', 'the password'],
  ['a reference and secret', 'a user name and password'],
  ['as printed by: pkilab junos', 'as shown by: pkilab device show'],
  ['enroll afresh with a secret', 'enroll afresh with simpleenroll and a password'],
];

export function inEstWords(message: string): string {
  return message
    .replace(OPENING, 'The client showed ')
    .replace(/^The challenge password/, 'The password')
    .replace(/^The certificate that signed the request/, "The client's certificate");
}

export function rewordError(error: PkilabError): PkilabError {
  const { layer, device, cause } = error;
  const hint =
    error.hint && HINTS.reduce((text, [theirs, ours]) => text.replace(theirs, ours), error.hint);
  // To a front end, `forbidden` says that its own token was refused.
  const code = error.code === 'forbidden' ? 'signerUntrusted' : error.code;
  return new PkilabError(code, inEstWords(error.message), { hint, layer, device, cause });
}

import { KeyObject } from 'node:crypto';
import { formatTime } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { readKeyFiles, type KeyMaterial } from '../../../lib/pkix/key-files/read.js';
import type { PrivateKey } from '../../../lib/pkix/key-kinds.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { formatName } from '../../../lib/pkix/names.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import { latestOf } from './adopt.js';

interface CaFiles {
  pem?: string;
  files?: Buffer[];
  password?: string;
}

/** Done ahead of the change, since a password can take seconds to stretch. */
export function readCaFiles({ pem, files = [], password }: CaFiles): Promise<KeyMaterial> {
  return readKeyFiles(pem === undefined ? files : [pem, ...files], password);
}

/** The only key, or the one with this number. The same key may come in several files. */
export function chooseKey(
  { privateKeys, certificates }: KeyMaterial,
  pair: number | undefined,
): PrivateKey | undefined {
  const keys = privateKeys.filter(
    (key, index) => privateKeys.findIndex((other) => isSameKey(key, other)) === index,
  );
  const chosen = pair === undefined ? keys.length <= 1 : pair <= keys.length;
  if (chosen) return keys[(pair ?? 1) - 1];

  const problem =
    pair === undefined ? 'hold more than one private key' : `hold no pair number ${pair}`;
  const list = keys.map((key, index) => `Pair ${index + 1} is ${describePair(key, certificates)}.`);
  throw new PkilabError('invalidArgument', [`The files ${problem}.`, ...list].join(' '), {
    hint: 'Choose one with --pair N. A CA with two keys is imported twice, under two names.',
  });
}

function isSameKey(one: PrivateKey, other: PrivateKey): boolean {
  if (one instanceof KeyObject && other instanceof KeyObject) return one.equals(other);
  return PublicKey.of(one).equals(PublicKey.of(other));
}

function describePair(key: PrivateKey, certificates: readonly Certificate[]): string {
  const publicKey = PublicKey.of(key);
  const certificate = latestOf(certificates.filter((each) => each.publicKey.equals(publicKey)));
  if (!certificate) return `${publicKey.label}, with no certificate`;
  const { subject, serial, notBefore, notAfter } = certificate;
  return (
    `"${formatName(subject)}" (${publicKey.label}, serial ${formatSerial(serial)}, ` +
    `from ${formatTime(notBefore)} to ${formatTime(notAfter)})`
  );
}

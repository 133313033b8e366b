import { createHmac, hash, pbkdf2, timingSafeEqual } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { PkilabError } from '../../base/errors.js';
import { readAlgorithm } from '../algorithms.js';
import { decode, malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readInteger, readOctets } from '../der/values.js';
import * as der from '../der/writer.js';
import { digestOf, DIGESTS, findDigest, type Digest } from '../digests.js';

const PASSWORD_BASED_MAC = '1.2.840.113533.7.66.13';
const PBMAC1 = '1.2.840.113549.1.5.14';
const PBKDF2 = '1.2.840.113549.1.5.12';
/** Bouncy Castle 1.72 writes this in PBKDF2's place, with PBKDF2's parameters. */
const PBES2 = '1.2.840.113549.1.5.13';

export const MAX_ITERATIONS = 100_000;
/** About a millisecond of work. */
const ITERATIONS_PER_TURN = 1024;
const MAX_SALT_BYTES = 1024;
const MIN_KEY_BYTES = 16;
const MAX_KEY_BYTES = 256;

/** The first OID of each is the one written. */
const HMACS: Record<Digest, readonly [string, ...string[]]> = {
  md5: ['1.3.6.1.5.5.8.1.1', '1.2.840.113549.2.6'],
  sha1: ['1.3.6.1.5.5.8.1.2', '1.2.840.113549.2.7'],
  sha224: ['1.2.840.113549.2.8'],
  sha256: ['1.2.840.113549.2.9'],
  sha384: ['1.2.840.113549.2.10'],
  sha512: ['1.2.840.113549.2.11'],
};

interface Derivation {
  salt: Buffer;
  iterations: number;
  /** What the key is derived with. */
  digest: Digest;
  /** The digest of the HMAC over the message. */
  mac: Digest;
}

/** PasswordBasedMac (RFC 4211 §4.4) or PBMAC1 (RFC 8018 §7.1). */
export type MacParameters =
  (Derivation & { scheme: 'PBM' }) | (Derivation & { scheme: 'PBMAC1'; keyBytes: number });

/** Whether a protectionAlg is one of the two, whatever its parameters. */
export function isMacAlgorithm(algorithm: Buffer): boolean {
  const { oid } = readAlgorithm(decode(algorithm));
  return oid === PASSWORD_BASED_MAC || oid === PBMAC1;
}

export function readMacAlgorithm(algorithm: Buffer): MacParameters {
  const { oid, parameters } = readAlgorithm(decode(algorithm));
  if (!parameters) throw malformed('The MAC algorithm has no parameters.');
  const read = oid === PBMAC1 ? readPbmac1(parameters) : readPbm(parameters);
  if (read.iterations < 1 || read.iterations > MAX_ITERATIONS) {
    throw unsupported(`The MAC has ${read.iterations} iterations.`, `Use 1 to ${MAX_ITERATIONS}.`);
  }
  if (read.salt.length > MAX_SALT_BYTES) {
    throw unsupported(`The MAC's salt has over ${MAX_SALT_BYTES} bytes.`, 'Use 16 bytes.');
  }
  return read;
}

function readPbm(parameters: Element): MacParameters {
  const fields = parameters.fields('PBM parameters');
  const salt = readOctets(fields.next('the salt'));
  const { oid } = readAlgorithm(fields.next('the one-way function'));
  const digest = findDigest(oid);
  if (!digest) throw unsupported(`One-way function ${oid} is not supported.`, 'Use SHA-256.');
  const iterations = readInteger(fields.next('the iteration count', Tag.integer));
  return { scheme: 'PBM', salt, digest, iterations, mac: readHmac(fields.next('the MAC')) };
}

function readPbmac1(parameters: Element): MacParameters {
  const outer = parameters.fields('PBMAC1 parameters');
  const derivation = readAlgorithm(outer.next('the key derivation'));
  const mac = readHmac(outer.next('the MAC'));
  if (![PBKDF2, PBES2].includes(derivation.oid) || !derivation.parameters) {
    throw unsupported(`Key derivation ${derivation.oid} is not supported.`, 'Use PBKDF2.');
  }
  const fields = derivation.parameters.fields('PBKDF2 parameters');
  const salt = readOctets(fields.next('the salt'));
  const iterations = readInteger(fields.next('the iteration count', Tag.integer));
  const length = fields.optional(Tag.integer);
  const prf = fields.optional(Tag.sequence);

  // A sender who could choose a very short key could guess the key instead of the secret.
  const keyBytes = length ? readInteger(length) : digestOf(mac, '').length;
  if (keyBytes < MIN_KEY_BYTES || keyBytes > MAX_KEY_BYTES) {
    throw unsupported(
      `The PBMAC1 key has ${keyBytes} bytes.`,
      `Use ${MIN_KEY_BYTES} to ${MAX_KEY_BYTES}.`,
    );
  }
  const digest = prf ? readHmac(prf) : 'sha1';
  return { scheme: 'PBMAC1', salt, iterations, keyBytes, digest, mac };
}

function readHmac(element: Element): Digest {
  const { oid } = readAlgorithm(element);
  const digest = (Object.keys(HMACS) as Digest[]).find((each) => HMACS[each].includes(oid));
  if (!digest) throw unsupported(`MAC algorithm ${oid} is not supported.`, 'Use HMAC-SHA-256.');
  return digest;
}

function unsupported(message: string, hint: string): PkilabError {
  return new PkilabError('unsupportedAlgorithm', message, { hint, layer: 'message' });
}

export function encodeMacAlgorithm(parameters: MacParameters): Buffer {
  const { digest, mac } = parameters;
  const salt = der.octetString(parameters.salt);
  const iterations = der.integer(parameters.iterations);
  const algorithm = (oid: string, ...fields: der.Part[]) =>
    der.sequence(der.oid(oid), fields.length > 0 && der.sequence(...fields));

  const hmac = algorithm(HMACS[mac][0]);
  if (parameters.scheme === 'PBM') {
    return algorithm(PASSWORD_BASED_MAC, salt, algorithm(DIGESTS[digest].oid), iterations, hmac);
  }
  const prf = digest !== 'sha1' && algorithm(HMACS[digest][0]);
  const derivation = algorithm(PBKDF2, salt, iterations, der.integer(parameters.keyBytes), prf);
  return algorithm(PBMAC1, derivation, hmac);
}

/** `PBM (SHA-256 × 500)` and `HMAC-SHA-1`. */
export function macLabels({ scheme, digest, iterations, mac }: MacParameters): string[] {
  return [`${scheme} (${DIGESTS[digest].label} × ${iterations})`, `HMAC-${DIGESTS[mac].label}`];
}

/** How many rounds deriving the key takes. PBKDF2 starts anew for each digest-sized block. */
export function derivationRounds(parameters: MacParameters): number {
  if (parameters.scheme === 'PBM') return parameters.iterations;
  const blocks = Math.ceil(parameters.keyBytes / digestOf(parameters.digest, '').length);
  return parameters.iterations * blocks;
}

const deriveWithPbkdf2 = promisify(pbkdf2);

/** PBKDF2 runs on the thread pool. PBM has no such call, so it lets other work in between slices. */
export async function deriveMacKey(secret: string, parameters: MacParameters): Promise<Buffer> {
  const { salt, iterations, digest } = parameters;
  if (parameters.scheme === 'PBMAC1') {
    return deriveWithPbkdf2(secret, salt, iterations, parameters.keyBytes, digest);
  }
  const key = digestOf(digest, Buffer.concat([Buffer.from(secret), salt]));
  for (let done = 1; done < iterations; done++) {
    if (done % ITERATIONS_PER_TURN === 0) await nextTurn();
    // Going through a string is quicker than having a Buffer allocated for each round.
    key.write(hash(digest, key, 'binary'), 'binary');
  }
  return key;
}

export function computeMac(digest: Digest, key: Buffer, data: Buffer): Buffer {
  return createHmac(digest, key).update(data).digest();
}

export function isMacValid(digest: Digest, key: Buffer, data: Buffer, mac: Buffer): boolean {
  const expected = computeMac(digest, key, data);
  return mac.length === expected.length && timingSafeEqual(mac, expected);
}

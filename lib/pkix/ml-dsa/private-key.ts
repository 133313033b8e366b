// ML-DSA private keys, and their three forms in PKCS#8 (RFC 9881 §6).
import { createHash, randomBytes } from 'node:crypto';
import { PkilabError } from '../../base/errors.js';
import { decode, type Element } from '../der/reader.js';
import { primitiveTag, Tag } from '../der/tags.js';
import { readOctets } from '../der/values.js';
import * as der from '../der/writer.js';
import { implementationOf, type ParameterSet } from './parameters.js';
import { runOnThread } from './threads.js';

const SEED_BYTES = 32;
const SEED_TAG = primitiveTag(0);
/** An expanded key holds a hash of its public key, which FIPS 204 calls tr, at these bytes. */
const TR = { start: 64, end: 128 };

interface KeyPair {
  publicKey: Uint8Array;
  /** The expanded key. */
  secretKey: Uint8Array;
}

/** Stands where the other kinds have a `KeyObject`. Like one, it shows no secret when printed. */
export class MlDsaKey {
  readonly #pair: KeyPair;
  readonly #seed: Buffer | undefined;

  private constructor(
    private readonly set: ParameterSet,
    pair: KeyPair,
    seed?: Buffer,
  ) {
    this.#pair = pair;
    this.#seed = seed;
  }

  static async generate(set: ParameterSet): Promise<MlDsaKey> {
    const seed = randomBytes(SEED_BYTES);
    return new MlDsaKey(set, await runOnThread(set, 'expand', { seed }), seed);
  }

  /** Takes the content of PKCS#8's privateKey: a seed, an expanded key, or both. */
  static read(set: ParameterSet, privateKey: Buffer): MlDsaKey {
    const form = decode(privateKey);
    if (form.tag === Tag.octetString) return new MlDsaKey(set, pairAround(set, readOctets(form)));

    const { seed, expanded } = readSeeded(form);
    if (seed.length !== SEED_BYTES) throw damaged(set, `its seed is not of ${SEED_BYTES} bytes`);
    const pair = implementationOf(set).keygen(seed);
    if (expanded && !expanded.equals(pair.secretKey)) {
      throw damaged(set, 'its seed and its expanded key do not match');
    }
    return new MlDsaKey(set, pair, Buffer.from(seed));
  }

  get spki(): Buffer {
    return der.sequence(this.algorithm, der.bitString(Buffer.from(this.#pair.publicKey)));
  }

  /** As the seed alone, which the RFC recommends, unless it came without one. */
  get pkcs8(): Buffer {
    const form = this.#seed
      ? der.element(SEED_TAG, [this.#seed])
      : der.octetString(Buffer.from(this.#pair.secretKey));
    return der.sequence(der.integer(0), this.algorithm, der.octetString(form));
  }

  async sign(data: Buffer): Promise<Buffer> {
    const { secretKey, publicKey } = this.#pair;
    // Without a seed, part of the key cannot be checked for damage. Its signatures can.
    const checkWith = this.#seed ? undefined : publicKey;
    return Buffer.from(await runOnThread(this.set, 'sign', { data, secretKey, checkWith }));
  }

  private get algorithm(): Buffer {
    return der.sequence(der.oid(this.set.oid));
  }
}

function readSeeded(form: Element): { seed: Buffer; expanded?: Buffer } {
  if (form.tag === SEED_TAG) return { seed: form.content };
  const fields = form.fields('an ML-DSA private key');
  const seed = readOctets(fields.next('the seed'));
  const expanded = readOctets(fields.next('the expanded key'));
  fields.end();
  return { seed, expanded };
}

/** Works out the public key of an expanded key, and checks that the two belong together. */
function pairAround(set: ParameterSet, expanded: Buffer): KeyPair {
  const dsa = implementationOf(set);
  const secretKey = new Uint8Array(expanded);
  try {
    const publicKey = dsa.getPublicKey(secretKey);
    const tr = createHash('shake256', { outputLength: TR.end - TR.start }).update(publicKey);
    const probe = Buffer.alloc(0);
    const isSound =
      tr.digest().equals(expanded.subarray(TR.start, TR.end)) &&
      dsa.verify(dsa.sign(probe, secretKey), probe, publicKey);
    if (isSound) return { publicKey, secretKey };
  } catch {
    // A wrong length, or numbers out of range.
  }
  throw damaged(set, 'the parts of its expanded key do not fit together');
}

function damaged({ name }: ParameterSet, why: string): PkilabError {
  return new PkilabError('malformed', `The ${name} private key is damaged: ${why}.`, {
    hint: 'Export it again from where it was made.',
  });
}

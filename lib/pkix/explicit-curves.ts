// ECDSA keys that spell out their curve's parameters, which RFC 5480 §2.1.1 forbids in certificates.
import { generateKeyPairSync } from 'node:crypto';
import { memoize } from '../base/memoize.js';
import { readAlgorithm } from './algorithms.js';
import { decode, type Element } from './der/reader.js';
import { Tag } from './der/tags.js';
import * as der from './der/writer.js';
import { KEY_KINDS } from './key-kinds.js';

/** Node tells a curve's parameters only in a key that it has made. */
const p256Algorithm = memoize((encoding) => {
  const paramEncoding = encoding as 'named' | 'explicit';
  const { publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256', paramEncoding });
  return splitKey(publicKey.export({ type: 'spki', format: 'der' })).algorithm.bytes;
});

export function hasExplicitCurve(spki: Buffer): boolean {
  const { oid, parameters } = readAlgorithm(splitKey(spki).algorithm);
  return oid === KEY_KINDS.ec.oid && parameters?.tag === Tag.sequence;
}

/** The same P-256 key, with its curve named or spelled out. */
export function respellP256(spki: Buffer, encoding: 'named' | 'explicit'): Buffer {
  return der.sequence(p256Algorithm(encoding), splitKey(spki).key.bytes);
}

export function splitKey(spki: Buffer): { algorithm: Element; key: Element } {
  const fields = decode(spki).fields('a public key');
  return { algorithm: fields.next('the key algorithm'), key: fields.next('the key') };
}

import { PkilabError } from '../../base/errors.js';
import { encodeSignatureAlgorithm, readAlgorithm } from '../algorithms.js';
import { decode } from '../der/reader.js';
import * as der from '../der/writer.js';
import type { Digest } from '../digests.js';
import type { PublicKey } from '../keys.js';
import {
  describeScheme,
  signatureScheme,
  verifyBytes,
  type SignatureScheme,
  type Signer,
} from '../signatures.js';
import { encodeHeader, type Header } from './header.js';
import {
  computeMac,
  deriveMacKey,
  encodeMacAlgorithm,
  isMacAlgorithm,
  isMacValid,
  macLabels,
  readMacAlgorithm,
  type MacParameters,
} from './mac.js';
import { encodeMessage, type Message } from './message.js';

export type MacProtection = { kind: 'mac'; value: Buffer; parameters: MacParameters };
export type SignatureProtection = { kind: 'signature'; value: Buffer; scheme: SignatureScheme };
export type Protection = MacProtection | SignatureProtection;

/** How a message claims to be protected. Throws where it is not, or in a way we do not know. */
export function protectionOf({ header, protection: value }: Message): Protection {
  const algorithm = header.protectionAlgorithm;
  if (!algorithm || !value) {
    throw new PkilabError('badSignature', 'The message has no protection.', {
      hint: 'Give a reference and secret (Junos: ca-reference, ca-secret), or sign it.',
    });
  }
  if (isMacAlgorithm(algorithm)) {
    return { kind: 'mac', value, parameters: readMacAlgorithm(algorithm) };
  }
  return { kind: 'signature', value, scheme: signatureScheme(readAlgorithm(decode(algorithm))) };
}

export function protectionLabels(protection: Protection): string[] {
  if (protection.kind === 'mac') return macLabels(protection.parameters);
  return [describeScheme(protection.scheme)];
}

export function isSignedWith(message: Message, publicKey: PublicKey): boolean {
  const protection = protectionOf(message);
  if (protection.kind !== 'signature') return false;
  return verifyBytes(message.protectedBytes, protection.value, publicKey, protection.scheme);
}

export async function isProtectedBySecret(message: Message, secret: string): Promise<boolean> {
  const protection = protectionOf(message);
  if (protection.kind !== 'mac') return false;
  const key = await deriveMacKey(secret, protection.parameters);
  return isMacValid(protection.parameters.mac, key, message.protectedBytes, protection.value);
}

/** One party's way of protecting what it sends. */
export interface Protector {
  algorithm: Buffer;
  protect(protectedBytes: Buffer): Promise<Buffer>;
}

/** The key is derived once, however many messages it protects. */
export async function macProtector(secret: string, parameters: MacParameters): Promise<Protector> {
  const key = await deriveMacKey(secret, parameters);
  return {
    algorithm: encodeMacAlgorithm(parameters),
    protect: (bytes) => Promise.resolve(computeMac(parameters.mac, key, bytes)),
  };
}

export function signatureProtector(signer: Signer, digest: Digest): Protector {
  return {
    algorithm: encodeSignatureAlgorithm(signer.publicKey.type, digest),
    protect: (bytes) => signer.sign(bytes, digest),
  };
}

export async function encodeProtectedMessage(
  content: { header: Header; body: Buffer; extraCertificates?: readonly Buffer[] },
  protector: Protector,
): Promise<Buffer> {
  const header = encodeHeader({ ...content.header, protectionAlgorithm: protector.algorithm });
  const protection = await protector.protect(der.sequence(header, content.body));
  return encodeMessage({ ...content, header, protection });
}

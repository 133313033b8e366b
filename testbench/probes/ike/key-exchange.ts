// Diffie-Hellman, with values as long as the group's prime (RFC 7296 §3.4, RFC 5903 §7).
import { createECDH, createPublicKey, diffieHellman, generateKeyPairSync } from 'node:crypto';
import type { KeyPairKeyObjectResult } from 'node:crypto';
import { decode } from '../../../lib/pkix/der/reader.js';
import { readBitString, readUnsigned } from '../../../lib/pkix/der/values.js';
import * as der from '../../../lib/pkix/der/writer.js';
import type { Group } from './algorithms.js';
import { malformedReply } from './octets.js';

export interface KeyShare {
  publicValue: Buffer;
  /** Throws unless the peer's value belongs to the group (RFC 6989). */
  secretWith(peerValue: Buffer): Buffer;
}

const UNCOMPRESSED_POINT = Buffer.of(4);

/** Node's types lack this form of the call. */
const generateInGroup = generateKeyPairSync as unknown as (
  type: 'dh',
  options: { group: string },
) => KeyPairKeyObjectResult;

export function generateKeyShare(group: Group): KeyShare {
  return group.kind === 'ecp' ? ecpShare(group) : modpShare(group);
}

function ecpShare(group: Group): KeyShare {
  const ecdh = createECDH(group.nodeName);
  return {
    publicValue: ecdh.generateKeys().subarray(UNCOMPRESSED_POINT.length),
    secretWith(peerValue) {
      try {
        return ecdh.computeSecret(Buffer.concat([UNCOMPRESSED_POINT, peerValue]));
      } catch {
        throw outsideOf(group);
      }
    },
  };
}

/** By key objects, since `getDiffieHellman` spends 60 ms on proving that group 2 has a prime. */
function modpShare(group: Group): KeyShare {
  const { publicKey, privateKey } = generateInGroup('dh', { group: group.nodeName });
  const spki = decode(publicKey.export({ type: 'spki', format: 'der' })).fields('a DH key');
  const algorithm = spki.next('the algorithm');
  const ownValue = readUnsigned(decode(readBitString(spki.next('the key'))));
  const identifier = algorithm.fields('the algorithm');
  identifier.next('the OID');
  const parameters = identifier.next('the parameters').fields('the parameters');
  const prime = toBigInt(readUnsigned(parameters.next('the prime')));

  return {
    publicValue: leftPadded(ownValue, group.length),
    secretWith(peerValue) {
      if (peerValue.length !== group.length) throw outsideOf(group);
      const value = toBigInt(peerValue);
      if (value <= 1n || value >= prime - 1n) throw outsideOf(group);
      const key = der.sequence(algorithm.bytes, der.bitString(der.unsigned(peerValue)));
      try {
        const peerKey = createPublicKey({ key, format: 'der', type: 'spki' });
        return leftPadded(diffieHellman({ privateKey, publicKey: peerKey }), group.length);
      } catch {
        throw outsideOf(group);
      }
    },
  };
}

function outsideOf(group: Group): Error {
  return malformedReply(`its Diffie-Hellman value is not one of group ${group.id}`);
}

function toBigInt(magnitude: Buffer): bigint {
  return BigInt(`0x${magnitude.toString('hex')}`);
}

function leftPadded(magnitude: Buffer, length: number): Buffer {
  return Buffer.concat([Buffer.alloc(length - magnitude.length), magnitude]);
}

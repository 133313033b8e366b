// TLS with certificates whose keys Node 20 does not know, as those of ML-DSA.
import { DEFAULT_CIPHERS, type SecureContextOptions } from 'node:tls';
import { readAlgorithm } from '../pkix/algorithms.js';
import { parseCertificateFields } from '../pkix/certificate.js';
import { splitKey } from '../pkix/explicit-curves.js';
import { readObjects } from '../pkix/files.js';
import { kindOutsideNode } from '../pkix/key-kinds.js';
import { certificatePem } from '../pkix/pem.js';
import type { KeyPair } from './identity.js';

/** What the usual security level leaves of the handshake's own signatures. */
const SIGNATURES = ['ECDSA', 'RSA-PSS', 'RSA']
  .flatMap((key) => ['SHA256', 'SHA384', 'SHA512'].map((digest) => `${key}+${digest}`))
  .concat('rsa_pss_pss_sha256', 'rsa_pss_pss_sha384', 'rsa_pss_pss_sha512', 'ed25519', 'ed448');

/** The name of the certificate's kind of key, if Node lacks it. */
export function unknownKeyOf(certificate: Buffer): string | undefined {
  const { algorithm } = splitKey(parseCertificateFields(certificate).spki);
  return kindOutsideNode(readAlgorithm(algorithm).oid)?.name;
}

/**
 * The certificates and options with which Node can show this chain. Sending a CA certificate with
 * such a key ends the connection, so those are left out. And OpenSSL rates a signature that it does
 * not know as weak, so for such a chain alone its rating gives way to a list of algorithms.
 */
export function servable({ cert, key }: KeyPair): SecureContextOptions {
  const sent = readObjects(cert)
    .map(({ der }) => parseCertificateFields(der))
    .filter(({ der }) => !unknownKeyOf(der));
  const pair = { cert: sent.map(({ der }) => certificatePem(der)).join(''), key };
  if (!sent.some(({ signatureAlgorithm }) => kindOutsideNode(signatureAlgorithm.oid))) return pair;
  return { ...pair, ciphers: `${DEFAULT_CIPHERS}:@SECLEVEL=0`, sigalgs: SIGNATURES.join(':') };
}

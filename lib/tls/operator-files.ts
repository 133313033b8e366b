import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { messageOf, PkilabError } from '../base/errors.js';
import { parseCertificateFields } from '../pkix/certificate.js';
import { hasExplicitCurve } from '../pkix/explicit-curves.js';
import { decodeText, readObjects } from '../pkix/files.js';
import { NAME_THE_CURVE } from '../pkix/key-facts.js';
import type { KeyPairSource } from './identity.js';
import { unknownKeyOf } from './unknown-keys.js';

/** The flags that name the files, for the hints of errors. */
interface Flags {
  cert: string;
  key: string;
}

/** Reads the files each time, so that a renewed certificate needs no restart. */
export function operatorFiles(
  certificateFile: string,
  keyFile: string,
  flags: Flags = { cert: '--tls-cert', key: '--tls-key' },
): KeyPairSource {
  return async () => {
    const certificates = await readCertificates(certificateFile, flags);
    if (certificates.some(({ raw }) => hasExplicitCurve(parseCertificateFields(raw).spki))) {
      const problem = `A key in ${certificateFile} spells out its curve's parameters.`;
      throw unusable(problem, NAME_THE_CURVE);
    }
    const [unknown, ...others] = certificates.map(({ raw }) => unknownKeyOf(raw));
    if (unknown && others.every(Boolean)) {
      const problem = `The key in ${certificateFile} is ${unknown}, with which pkilab cannot serve TLS.`;
      throw unusable(problem, `Give ${flags.cert} a certificate for an RSA, ECDSA or Ed25519 key.`);
    }
    const key = await readKey(keyFile, flags);
    const own = certificates.find((certificate) => certificate.checkPrivateKey(key));
    if (!own) {
      throw unusable(
        `The key in ${keyFile} is not that of a certificate in ${certificateFile}.`,
        `Give ${flags.cert} and ${flags.key} of the same pair.`,
      );
    }
    const chain = [own, ...certificates.filter((certificate) => certificate !== own)];
    return { cert: chain.join(''), key: key.export({ type: 'pkcs8', format: 'pem' }).toString() };
  };
}

async function readCertificates(path: string, flags: Flags): Promise<X509Certificate[]> {
  const file = await read(path, flags);
  try {
    const objects = readObjects(file).filter(({ label }) => label?.endsWith('CERTIFICATE') ?? true);
    if (objects.length > 0) return objects.map(({ der }) => new X509Certificate(der));
  } catch {
    // Told below, in the same words as a file of some other kind.
  }
  throw unusable(`${path} holds no certificate.`, `Give ${flags.cert} a PEM or DER file.`);
}

async function readKey(path: string, flags: Flags): Promise<KeyObject> {
  const file = await read(path, flags);
  const text = decodeText(file);
  // An empty passphrase makes an encrypted key fail, where OpenSSL would ask on the terminal.
  const forms = text.includes('-----BEGIN')
    ? [{ key: text, passphrase: '' }]
    : (['pkcs8', 'pkcs1', 'sec1'] as const).map((type) => ({
        key: file,
        format: 'der' as const,
        type,
      }));
  for (const form of forms) {
    try {
      return createPrivateKey(form);
    } catch {
      continue;
    }
  }
  throw unusable(
    `${path} holds no private key that can be read without a password.`,
    `Give ${flags.key} an unencrypted key, as from: openssl pkey -in KEY -out plain.key`,
  );
}

function read(path: string, flags: Flags): Promise<Buffer> {
  return readFile(path).catch((error) => {
    throw unusable(
      `Cannot read ${path}: ${messageOf(error)}.`,
      `Check ${flags.cert} and ${flags.key}.`,
    );
  });
}

function unusable(message: string, hint: string): PkilabError {
  return new PkilabError('configuration', message, { hint });
}

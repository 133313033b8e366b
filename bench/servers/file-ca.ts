// A CA in files, for the peers.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import { run } from '../programs.js';
import type { Stage } from '../stage.js';

const NEW_KEY = {
  'rsa-2048': 'rsa:2048',
  'ec-p256': 'ec -pkeyopt ec_paramgen_curve:P-256',
  ed25519: 'ed25519',
  'ml-dsa-65': 'ML-DSA-65',
};
export type CaKey = keyof typeof NEW_KEY;

export interface FileCa {
  /** Holds ca.pem and ca.key. */
  folder: string;
  ca: Certificate;
  /** The OpenSSL that knows its key, if not the usual one. */
  openssl?: string;
}

export async function makeFileCa(stage: Stage, key: CaKey = 'rsa-2048'): Promise<FileCa> {
  const folder = stage.newFolder('ca');
  const openssl = key === 'ml-dsa-65' ? newOpenssl(stage) : undefined;
  const files = '-nodes -keyout ca.key -out ca.pem';
  await run(`openssl req -x509 -newkey ${NEW_KEY[key]} -subj /CN=peer ${files}`, folder, openssl);
  return { folder, openssl, ca: readPem(readFileSync(join(folder, 'ca.pem'))) };
}

function newOpenssl({ settings }: Stage): string {
  if (settings.newOpenssl) return resolve(settings.newOpenssl);
  throw new Error("ML-DSA needs OpenSSL 3.5 or later, such as conda-forge's: give --new-openssl.");
}

export function readPem(pem: string | Buffer): Certificate {
  return parseCertificate(new X509Certificate(pem).raw);
}

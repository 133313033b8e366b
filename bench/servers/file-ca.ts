// A CA in files, for the peers.
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import { run } from '../programs.js';
import type { Stage } from '../stage.js';

const NEW_KEY = { 'rsa-2048': 'rsa:2048', 'ec-p256': 'ec -pkeyopt ec_paramgen_curve:P-256' };
export type CaKey = keyof typeof NEW_KEY;

export interface FileCa {
  /** Holds ca.pem and ca.key. */
  folder: string;
  ca: Certificate;
}

export async function makeFileCa(stage: Stage, key: CaKey = 'rsa-2048'): Promise<FileCa> {
  const folder = stage.newFolder('ca');
  const files = '-nodes -keyout ca.key -out ca.pem';
  await run(`openssl req -x509 -newkey ${NEW_KEY[key]} -subj /CN=peer ${files}`, folder);
  return { folder, ca: readPem(readFileSync(join(folder, 'ca.pem'))) };
}

export function readPem(pem: string | Buffer): Certificate {
  return parseCertificate(new X509Certificate(pem).raw);
}

import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { PkilabError } from '../../lib/base/errors.js';
import { DATA_FILES } from '../../lib/runtime/data-directory.js';
import { readTextIfThere, writePrivateFile } from '../../lib/runtime/private-files.js';
import { generateToken } from '../../services/ca/admin/tokens/secret.js';
import { MASTER_KEY_BYTES } from '../../services/ca/keys/vault.js';
import type { ServerOptions } from './options.js';

/** `origin` names the variable or file, for the error. */
export function parseMasterKey(text: string, origin: string): Buffer {
  const compact = text.trim();
  const key = Buffer.from(compact, /^[0-9a-f]{64}$/i.test(compact) ? 'hex' : 'base64');
  if (key.length === MASTER_KEY_BYTES && /^[\w+/=-]+$/.test(compact)) return key;
  throw new PkilabError('configuration', `${origin} does not hold a master key.`, {
    hint: `One is ${MASTER_KEY_BYTES} bytes in base64 or hex, as from "openssl rand -base64 32".`,
  });
}

export function storedMasterKey(dataDir: string): Buffer | undefined {
  const file = join(dataDir, DATA_FILES.masterKey);
  const stored = readTextIfThere(file);
  return stored === undefined ? undefined : parseMasterKey(stored, file);
}

/** The key given, else the data directory's. Only a new lab may have one made. */
export function masterKeyFor(lab: 'new' | 'existing', options: ServerOptions): Buffer {
  const known = options.masterKey ?? storedMasterKey(options.dataDir);
  if (known) return known;
  const file = join(options.dataDir, DATA_FILES.masterKey);
  if (lab === 'existing') {
    throw new PkilabError('configuration', `The database holds a lab, but ${file} is missing.`, {
      hint: "Put back that lab's master key, or give it in PKILAB_MASTER_KEY or --master-key-file.",
    });
  }
  const key = randomBytes(MASTER_KEY_BYTES);
  writePrivateFile(file, `${key.toString('base64')}\n`);
  return key;
}

/** The token given, else the data directory's, which is made if need be. */
export function adminTokenFor({ adminToken, dataDir }: ServerOptions): string {
  const file = join(dataDir, DATA_FILES.adminToken);
  if (adminToken) {
    // Other commands would read the file, and present a token that no longer works.
    if (readTextIfThere(file) !== adminToken) rmSync(file, { force: true });
    return adminToken;
  }
  const stored = readTextIfThere(file);
  if (stored) return stored;
  const token = generateToken();
  writePrivateFile(file, `${token}\n`);
  return token;
}

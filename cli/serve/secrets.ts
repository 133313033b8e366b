import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, PkilabError } from '../../lib/base/errors.js';
import { DATA_FILES } from '../../lib/runtime/data-directory.js';
import { readTextIfThere, writePrivateFile } from '../../lib/runtime/private-files.js';
import { generateToken } from '../../services/ca/admin/tokens/secret.js';
import { MASTER_KEY_BYTES, Vault } from '../../services/ca/keys/vault.js';
import { KeyFile, parseMasterKey } from './key-file.js';
import type { ServerOptions } from './options.js';

export function storedMasterKey(dataDir: string): Buffer | undefined {
  const file = join(dataDir, DATA_FILES.masterKey);
  const stored = readTextIfThere(file);
  return stored === undefined ? undefined : parseMasterKey(stored, file);
}

/** The key given, else the data directory's. Only a new lab, which has no check, may have one made. */
export function masterKeyFor(check: Buffer | undefined, options: ServerOptions): Buffer {
  const known = options.masterKey ?? storedMasterKey(options.dataDir);
  const file = join(options.dataDir, DATA_FILES.masterKey);
  if (known) {
    const ownFile = options.masterKey ? options.masterKeyFile : file;
    if (!check || !ownFile || Vault.fits(known, check)) return known;
    return finishRotation(new KeyFile(ownFile), check, options) ?? known;
  }
  if (check) {
    throw new PkilabError('configuration', `The database holds a lab, but ${file} is missing.`, {
      hint: "Put back that lab's master key, or give it in PKILAB_MASTER_KEY or --master-key-file.",
    });
  }
  const key = randomBytes(MASTER_KEY_BYTES);
  writePrivateFile(file, `${key.toString('base64')}\n`);
  return key;
}

/** Returns the new key, if a rotation was cut short after the database had committed. */
function finishRotation(file: KeyFile, check: Buffer, { log }: ServerOptions): Buffer | undefined {
  const key = file.next();
  if (!key || !Vault.fits(key, check)) return undefined;
  try {
    file.replaceWithNext(key);
    log.warn(
      `Finished a rotation of the master key that was cut short. Keep a copy of ${file.path}. ` +
        'Earlier backups need the old key, which is beside it.',
    );
  } catch (error) {
    log.warn(
      `The master key is in ${file.nextPath}. Move it to ${file.path}: ${messageOf(error)}.`,
    );
  }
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

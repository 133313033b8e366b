// A master key's file, and the two kinds that a rotation puts beside it:
//
//   master.key.next    the new key, from before the database commits until it replaces the old
//   master.key.old-N   each earlier key, for the backups that were taken under it
//
// So whenever a rotation is cut short, either the file or its `.next` opens the database.
import {
  chmodSync,
  chownSync,
  existsSync,
  linkSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { PkilabError } from '../../lib/base/errors.js';
import {
  readTextIfThere,
  syncDirectory,
  writePrivateFile,
} from '../../lib/runtime/private-files.js';
import { MASTER_KEY_BYTES, Vault } from '../../services/ca/keys/vault.js';

/** `origin` names the variable or file, for the error. */
export function parseMasterKey(text: string, origin: string): Buffer {
  const key = decodeKey(text);
  if (key) return key;
  throw new PkilabError('configuration', `${origin} does not hold a master key.`, {
    hint: `One is ${MASTER_KEY_BYTES} bytes in base64 or hex, as from "openssl rand -base64 32".`,
  });
}

function decodeKey(text: string): Buffer | undefined {
  const compact = text.trim();
  const key = Buffer.from(compact, /^[0-9a-f]{64}$/i.test(compact) ? 'hex' : 'base64');
  return key.length === MASTER_KEY_BYTES && /^[\w+/=-]+$/.test(compact) ? key : undefined;
}

/** Undefined if the file is missing or holds no key. */
function keyIn(path: string): Buffer | undefined {
  return decodeKey(readTextIfThere(path) ?? '');
}

export class KeyFile {
  /** A link is followed, so that the file which it names is replaced and not the link. */
  readonly path: string;
  readonly nextPath: string;

  constructor(path: string) {
    this.path = existsSync(path) ? realpathSync(path) : path;
    this.nextPath = `${this.path}.next`;
  }

  /** As into a container. Nothing can be renamed over it, and what is beside it may vanish. */
  isMountedAlone(): boolean {
    const link = `${this.path}.link`;
    try {
      // No link leads from one mount to another.
      linkSync(this.path, link);
      rmSync(link);
      return false;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === 'EXDEV';
    }
  }

  /** The new key of a rotation that has not finished. */
  next(): Buffer | undefined {
    return keyIn(this.nextPath);
  }

  writeNext(key: Buffer): void {
    this.writeBeside(this.nextPath, key);
  }

  /** Call it once the database has committed. A server that starts meanwhile may do it first. */
  replaceWithNext(key: Buffer): void {
    if (keyIn(this.path)?.equals(key)) return;
    renameSync(this.nextPath, this.path);
    syncDirectory(dirname(this.path));
  }

  /** Returns the file that holds the key from now on. No earlier key is ever overwritten. */
  keepOld(key: Buffer): string {
    for (let number = 1; ; number++) {
      const path = `${this.path}.old-${number}`;
      if (!existsSync(path)) this.writeBeside(path, key);
      if (keyIn(path)?.equals(key)) return path;
    }
  }

  /** The file, among the earlier keys and the next, whose key opens this check. */
  findBeside(check: Buffer): string | undefined {
    const folder = dirname(this.path);
    const name = basename(this.path);
    return (existsSync(folder) ? readdirSync(folder) : [])
      .filter((each) => each.startsWith(name) && /^\.(next|old-\d+)$/.test(each.slice(name.length)))
      .map((each) => join(folder, each))
      .find((path) => {
        const key = keyIn(path);
        return key && Vault.fits(key, check);
      });
  }

  /** Root may be rotating the key of a server that runs as another user, who must still read it. */
  private writeBeside(path: string, key: Buffer): void {
    const original = statSync(this.path, { throwIfNoEntry: false });
    writePrivateFile(path, `${key.toString('base64')}\n`);
    if (!original) return;
    const { uid, gid } = statSync(path);
    if (uid !== original.uid || gid !== original.gid) chownSync(path, original.uid, original.gid);
    chmodSync(path, original.mode & 0o660);
  }
}

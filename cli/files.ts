import { createReadStream } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { messageOf, PkilabError } from '../lib/base/errors.js';
import { decodeText, findCertificateRequest, readObjects } from '../lib/pkix/files.js';
import { certificatePem, toPem } from '../lib/pkix/pem.js';
import type { Terminal } from './terminal.js';

const MEGABYTE = 1024 * 1024;

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EEXIST: 'it exists already, and is left as it is',
};

export function fileError(action: string, path: string, cause: unknown): PkilabError {
  const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''] ?? messageOf(cause);
  return new PkilabError('invalidArgument', `Cannot ${action} ${path}: ${reason}.`, { cause });
}

/** A file, or standard input for `-`. */
export async function readInput(path: string, terminal: Terminal, megabytes = 1): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    const source: Terminal['stdin'] = path === '-' ? terminal.stdin : createReadStream(path);
    for await (const chunk of source) {
      chunks.push(Buffer.from(chunk));
      size += chunk.length;
      if (size > megabytes * MEGABYTE) throw new Error(`it is larger than ${megabytes} MB`);
    }
  } catch (error) {
    throw fileError('read', inputName(path), error);
  }
  return Buffer.concat(chunks);
}

export function inputName(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/** In whichever encoding an editor saved it. */
export async function readTextFile(
  path: string,
  terminal: Terminal,
  megabytes?: number,
): Promise<string> {
  return decodeText(await readInput(path, terminal, megabytes));
}

/** Without the line end that an editor or `echo` adds. */
export async function readSecretFile(path: string, terminal: Terminal): Promise<string> {
  return (await readTextFile(path, terminal)).replace(/[\r\n]+$/, '');
}

/** The request in a file, as PEM. Nothing else of the file, such as a key, goes to the server. */
export function readRequestFile(path: string, terminal: Terminal): Promise<string> {
  return readAs(path, terminal, (file) =>
    toPem('CERTIFICATE REQUEST', findCertificateRequest(file)),
  );
}

/** Likewise the certificates in a file. */
export function readCertificateFile(path: string, terminal: Terminal): Promise<string> {
  return readAs(path, terminal, (file) =>
    readObjects(file)
      .filter(({ label = 'CERTIFICATE' }) => label.endsWith('CERTIFICATE'))
      .map(({ der }) => certificatePem(der))
      .join(''),
  );
}

async function readAs(
  path: string,
  terminal: Terminal,
  convert: (file: Buffer) => string,
): Promise<string> {
  const file = await readInput(path, terminal);
  return naming(path, () => convert(file));
}

/** Puts the file's name before whatever `read` finds wrong with it. */
export async function naming<Result>(
  path: string,
  read: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    throw new PkilabError(error.code, `${inputName(path)}: ${error.message}`, { hint: error.hint });
  }
}

export interface SaveOptions {
  /** Only its owner may read it, and it replaces no file. */
  isPrivate?: boolean;
}

/**
 * Opens the file before `produce` runs, so that nothing is issued that cannot be saved. If that
 * fails, a file that was there stays as it was.
 */
export async function saveOutput<Result>(
  path: string,
  produce: () => Promise<Result>,
  contentOf: (result: Result) => string | Buffer,
  { isPrivate = false }: SaveOptions = {},
): Promise<Result> {
  const refuse = (error: unknown) => Promise.reject(fileError('write', path, error));
  let isNew = true;
  const file = await open(path, 'wx', isPrivate ? 0o600 : 0o666).catch((error: unknown) => {
    isNew = false;
    return isPrivate ? refuse(error) : open(path, 'a').catch(refuse);
  });
  try {
    const result = await produce();
    if ((await file.stat()).isFile()) await file.truncate();
    await file.writeFile(contentOf(result)).catch(refuse);
    return result;
  } catch (error) {
    if (isNew) await rm(path, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}

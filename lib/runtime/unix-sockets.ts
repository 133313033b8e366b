import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';

// A socket's whole path must fit in 104 bytes on macOS and 108 on Linux.
const PLAIN_AND_SHORT = /^[\w/.-]{1,70}$/;

export interface ShortPath {
  path: string;
  release(): void;
}

/**
 * A path to the directory that is short and plain enough for a socket address, a URL and a search
 * path. It is the directory's own path if that will do, and otherwise a private symbolic link.
 */
export function shortPath(directory: string): ShortPath {
  if (PLAIN_AND_SHORT.test(directory)) return { path: directory, release: () => undefined };
  // TMPDIR is not used, since it may be as long or as oddly named as the directory itself.
  const holder = mkdtempSync('/tmp/pkilab-');
  const path = join(holder, 'run');
  symlinkSync(directory, path);
  return { path, release: () => rmSync(holder, { recursive: true, force: true }) };
}

/** A socket file outlives a killed process, but then refuses connections. */
export function isListening(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', (error: NodeJS.ErrnoException) => resolve(error.code === 'EAGAIN'));
  });
}

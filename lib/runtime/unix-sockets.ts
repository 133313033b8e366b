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
 * A name for a directory that can stand in a socket address, a URL and a search path: its own
 * where that will do, else a private symbolic link to it.
 */
export function shortPath(directory: string): ShortPath {
  if (PLAIN_AND_SHORT.test(directory)) return { path: directory, release: () => undefined };
  // Not TMPDIR, which may be as awkward as the directory itself.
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

import { PkilabError } from '../../lib/base/errors.js';

/** Files that the user names are reported where they are read, so this is the data directory's. */
export function explainFileError(error: unknown): unknown {
  if (!(error instanceof Error && 'syscall' in error) || 'query' in error) return error;
  return new PkilabError('configuration', `Cannot use the data directory: ${error.message}.`, {
    hint: 'Check its owner and the free space, or choose another --data-dir.',
  });
}

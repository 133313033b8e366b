import type { labFilesApi } from '../../../lib/contract/lab-files.js';
import type { Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';

export function labFilesHandlers(ca: Ca): Handlers<typeof labFilesApi> {
  void ca;
  return {} as Handlers<typeof labFilesApi>;
}

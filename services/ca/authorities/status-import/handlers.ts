import type { Handlers } from '../../../../lib/contract/operation.js';
import type { statusApi } from '../../../../lib/contract/status.js';
import { change, type Ca } from '../../context.js';
import { importStatus, readImportFiles } from './import.js';

export function statusImportHandlers(ca: Ca): Pick<Handlers<typeof statusApi>, 'importStatus'> {
  return {
    async importStatus(request, call) {
      const files = await readImportFiles(request);
      return change(ca, call.actor, (each) => importStatus(each, request.authority, files));
    },
  };
}

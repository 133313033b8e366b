import type { labFilesApi, LabItem } from '../../../../lib/contract/lab-files.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import { change, type Ca } from '../../context.js';
import { withNewKeys } from '../../keys/new-keys.js';
import { applyLab } from './apply.js';
import { prepareKeys } from './authorities.js';
import { readLabFile } from './read.js';

/** A dry run does all the work, and then throws this to roll it back. */
class DryRun extends Error {
  constructor(readonly items: LabItem[]) {
    super('dry run');
  }
}

export function labFilesHandlers(ca: Ca): Pick<Handlers<typeof labFilesApi>, 'applyLabFile'> {
  return {
    async applyLabFile({ content, fileName, dryRun }, call) {
      const lab = readLabFile(content, fileName);
      try {
        const items = await withNewKeys(ca, async (obtain) => {
          const keys = await prepareKeys(await ca.catalog(), lab, (key) =>
            obtain({ ...key, dryRun }),
          );
          return change(ca, call.actor, async (each) => {
            const applied = await applyLab(each, lab, keys);
            if (dryRun) throw new DryRun(applied);
            return applied;
          });
        });
        const changed = items.filter(({ outcome }) => outcome !== 'unchanged');
        ca.log.info(
          `Applied ${lab.fileName}: ${changed.length} of ${items.length} entries changed.`,
        );
        return { items };
      } catch (error) {
        if (error instanceof DryRun) return { items: error.items };
        throw error;
      }
    },
  };
}

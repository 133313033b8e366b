import type { labFilesApi } from '../../../../lib/contract/lab-files.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import { pauseIssuance } from '../../../../lib/store/locks.js';
import { Mistakes } from '../../../../lib/yaml/mistakes.js';
import { catchUp, change, type Ca, type Change } from '../../context.js';
import { planDevices, writeDevices } from '../lab-files/devices.js';
import { readDeviceFile } from './read.js';

export function deviceImportHandlers(ca: Ca): Pick<Handlers<typeof labFilesApi>, 'importDevices'> {
  return {
    async importDevices({ content, authority, fileName = 'devices.csv', dryRun }, call) {
      const mistakes = new Mistakes(fileName, 'nothing was imported');
      const { entries, warnings } = await readDeviceFile(content, mistakes);
      for (const { fields } of entries) fields.authority ??= authority;

      async function plan(each: Change) {
        const plans = await planDevices(each, entries, mistakes, { keepsInherited: true });
        mistakes.throwIfAny();
        return plans;
      }

      // A first look takes no lock, so only a file that changes something holds enrollments up.
      let plans = await change(ca, call.actor, plan);
      if (!dryRun && plans.some(({ outcome }) => outcome !== 'unchanged')) {
        plans = await change(ca, call.actor, async (each) => {
          pauseIssuance(each.tx);
          await catchUp(each);
          const final = await plan(each);
          await writeDevices(each, final);
          return final;
        });
      }
      const devices = plans.map(({ entry, outcome, fields }) => {
        return { line: entry.lineOf(), name: entry.fields.name, outcome, fields };
      });
      return { devices, warnings };
    },
  };
}

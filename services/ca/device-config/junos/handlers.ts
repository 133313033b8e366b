import type { junosApi } from '../../../../lib/contract/junos.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import type { Ca } from '../../context.js';
import { credentialEnrollee, deviceEnrollee } from '../enrollees.js';
import { deviceSetup, enrollmentSetup } from './tasks.js';

export function junosHandlers(ca: Ca): Handlers<typeof junosApi> {
  return {
    async getDeviceJunos({ name, manual, ike, probe, rollover, remove, ...choices }) {
      const tasks = { manual, ike, probe, rollover, remove };
      return deviceSetup(ca, await deviceEnrollee(ca, name), tasks, choices);
    },

    async getCredentialJunos({ credential, authority, ...choices }) {
      return enrollmentSetup(ca, await credentialEnrollee(ca, credential, authority), choices);
    },
  };
}

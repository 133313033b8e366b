import type { junosApi } from '../../../../lib/contract/junos.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import type { Ca } from '../../context.js';
import { credentialEnrollee, deviceEnrollee } from './enrollees.js';
import { inputFor } from './input.js';
import { junosSetup } from './setup.js';

export function junosHandlers(ca: Ca): Handlers<typeof junosApi> {
  return {
    async getDeviceJunos({ name, ...choices }) {
      const enrollee = await deviceEnrollee(ca, name);
      return junosSetup(await inputFor(ca, enrollee, choices));
    },

    async getCredentialJunos({ credential, authority, ...choices }) {
      const enrollee = await credentialEnrollee(ca, credential, authority);
      return junosSetup(await inputFor(ca, enrollee, choices));
    },
  };
}

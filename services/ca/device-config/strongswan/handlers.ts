import type { Handlers } from '../../../../lib/contract/operation.js';
import type { strongswanApi } from '../../../../lib/contract/strongswan.js';
import type { Ca } from '../../context.js';
import { deviceEnrollee } from '../enrollees.js';
import { strongswanSetup } from './setup.js';

export function strongswanHandlers(ca: Ca): Handlers<typeof strongswanApi> {
  return {
    async getDeviceStrongswan({ name, probe = false, ...choices }) {
      return strongswanSetup(ca, await deviceEnrollee(ca, name), choices, probe);
    },
  };
}

// One lab for a file of tests about enrollment, and short ways to add things to it.
import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll } from 'vitest';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { startLab, type Lab, type LabOptions } from './lab.js';

/** One lab for the tests of a file or `describe`. It is empty until they run. */
export function labForFile(options?: LabOptions): Lab {
  const lab = {} as Lab;
  beforeAll(async () => {
    Object.defineProperties(lab, Object.getOwnPropertyDescriptors(await startLab(options)));
  });
  afterAll(() => lab.stop?.());
  return lab;
}

export const uniqueName = (prefix: string) => `${prefix}-${randomBytes(4).toString('hex')}`;

export const newKey = () => generatePrivateKey('rsa-1024');

/** Returns its name, and its secret as `password`. */
export async function addCredential(lab: Lab, settings = {}) {
  const name = uniqueName('credential');
  const { secret } = await lab.api.createCredential({ name, authority: 'lab', ...settings });
  return { name, password: secret! };
}

/** Returns its name, and what a SCEP client needs to be that device. */
export async function addDevice(lab: Lab, settings = {}) {
  const name = uniqueName('gw');
  const subject = `CN=${name},O=Lab`;
  const { secret } = await lab.api.createDevice({ name, authority: 'lab', subject, ...settings });
  return { name, subject, password: secret! };
}

export async function addProfile(lab: Lab, settings = {}) {
  return (await lab.api.createProfile({ name: uniqueName('profile'), ...settings })).name;
}

// A SoftHSM token, and its own signing rate: bare PKCS#11 calls from this process, on all cores.
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ENVIRONMENT, run } from '../programs.js';
import type { Stage } from '../stage.js';
import type { Contender } from '../turns.js';
import type { CaKey } from './file-ca.js';

export const TOKEN = 'bench';
const MODULE = '/usr/lib/softhsm/libsofthsm2.so';
const PIN = 'bench-pin';
/** As many as pkilab uses. */
const SESSIONS = 4;

export interface SoftHsm {
  name: string;
  /** For `pkilab serve`. */
  variables: NodeJS.ProcessEnv;
  /** Signs with the key of the authority that is named after its kind. */
  signing(key: CaKey, count: number): Contender;
}

export async function startSoftHsm(stage: Stage): Promise<SoftHsm> {
  const { default: p11 } = await import('pkcs11js').catch(() => {
    throw new Error('pkcs11js is not built: run "npm rebuild pkcs11js".');
  });
  const settings = join(stage.folder, 'softhsm2.conf');
  writeFileSync(settings, `directories.tokendir = ${stage.newFolder('tokens')}\n`);
  process.env.SOFTHSM2_CONF = ENVIRONMENT.SOFTHSM2_CONF = settings;
  await run(`softhsm2-util --init-token --free --label ${TOKEN} --pin ${PIN} --so-pin ${PIN}`);

  const module = new p11.PKCS11();
  module.load(MODULE);
  module.C_Initialize({ flags: p11.CKF_OS_LOCKING_OK });
  stage.atEnd(() => Promise.resolve(module.C_Finalize()));
  const slot = module
    .C_GetSlotList(true)
    .find((each) => module.C_GetTokenInfo(each).label.trim() === TOKEN);
  if (!slot) throw new Error('SoftHSM does not show the token that it has made.');
  const open = () => module.C_OpenSession(slot, p11.CKF_SERIAL_SESSION);
  const first = open();
  const sessions = [first, ...Array.from({ length: SESSIONS - 1 }, open)];
  module.C_Login(first, p11.CKU_USER, PIN);

  const name = "the token's own signing";
  const digest = randomBytes(32);
  function signing(label: CaKey, count: number): Contender {
    module.C_FindObjectsInit(first, [
      { type: p11.CKA_CLASS, value: p11.CKO_PRIVATE_KEY },
      { type: p11.CKA_LABEL, value: label },
    ]);
    const key = module.C_FindObjects(first);
    module.C_FindObjectsFinal(first);
    if (!key) throw new Error(`pkilab left no key "${label}" in the token.`);

    const mechanism = label === 'rsa-2048' ? p11.CKM_RSA_PKCS : p11.CKM_ECDSA;
    const signAll = async () => {
      let left = count;
      const signIn = async (session: Buffer) => {
        while (left-- > 0) {
          module.C_SignInit(session, { mechanism }, key);
          await module.C_SignAsync(session, digest, Buffer.alloc(256));
        }
      };
      await Promise.all(sessions.map(signIn));
      return count;
    };
    const server = { name, pid: process.pid, port: 0, stop: () => Promise.resolve() };
    return { server, prepare: () => ({ run: signAll }) };
  }

  return { name, variables: { PKILAB_PKCS11_MODULE: MODULE, PKILAB_PKCS11_PIN: PIN }, signing };
}

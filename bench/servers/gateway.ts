// The strongSwan gateway of the example, as a device of the lab.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../lib/runtime/package-files.js';
import { newPort, startServer } from '../programs.js';
import type { Stage } from '../stage.js';
import { AUTHORITY, type Pkilab } from './pkilab.js';

const EXAMPLE = packagePath('examples', 'strongswan');
export const GATEWAY_EXPECTATIONS = join(EXAMPLE, 'expectations.yaml');

/** Resolves to the device's name, once it has enrolled and answers. */
export async function startGateway(stage: Stage, { api }: Pkilab): Promise<string> {
  const [name, subject, port] = ['gateway', 'CN=gateway', newPort()];
  const { secret } = await api.createDevice({ name, subject, address: `127.0.0.1:${port}` });
  const { pem = '', urls } = await api.getAuthority({ name: AUTHORITY });
  const dir = stage.newFolder(name);
  const caFile = join(dir, 'ca.pem');
  writeFileSync(caFile, pem);

  const program = [process.execPath, join(EXAMPLE, 'gateway.js'), 'run'];
  const enrollment = ['--url', urls.scep, '--ca', caFile, '--subject', subject];
  await startServer(stage, {
    name: 'the gateway',
    port,
    command: [...program, '--dir', dir, '--port', String(port), ...enrollment],
    env: { PKILAB_DEVICE_SECRET: secret },
    readyLine: 'The gateway is ready',
  });
  return name;
}

import { delimiter, join } from 'node:path';
import { expect, test } from 'vitest';
import { needs, run } from '../support/programs.js';
import { useBench } from './bench.js';

const JARS = ['bcpkix', 'bcprov', 'bcutil'].map((name) => `/usr/share/java/${name}.jar`);
const bench = useBench();

test('Bouncy Castle runs ir, certConf and kur, under PBM and under PBMAC1', async () => {
  needs('javac', 'default-jdk-headless');
  needs(JARS[0], 'libbcpkix-java');
  const { status, stdout, stderr } = await run('java', [
    ...['-XX:TieredStopAtLevel=1', '-cp', JARS.join(delimiter)],
    join(import.meta.dirname, 'BouncyCastleClient.java'),
    ...[bench.url, 'default', bench.lab.password],
  ]);
  expect(status, stderr + bench.lab.logs.join('\n')).toBe(0);

  const serials = stdout.trim().split('\n');
  for (const name of ['PBM', 'PBMAC1']) {
    const [previousSerial, serial] = serials.splice(0, 2);
    const { renewals } = await bench.api.getDevice({ name });
    expect(renewals).toMatchObject([{ previousSerial, serial, keyChanged: true }]);
  }
});

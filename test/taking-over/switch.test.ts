// Devices enroll with other people's servers. pkilab then takes those servers' place, and the
// devices go on with the same files and the same commands. It all runs in a network of its own,
// since the old servers listen on every address.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { certificateOf } from '../revocation/clients.js';
import { outsideCa, type OutsideCa } from '../revocation/outside-ca.js';
import { wordsOf } from '../support/cli.js';
import { newKey } from '../support/enrollment.js';
import { createNamespace, needsNamespaces, type Namespace } from '../support/namespace.js';
import { binary, serve, type ServerProcess } from '../support/process.js';
import { needs } from '../support/programs.js';
import { scratchDatabase, scratchDirectory } from '../support/scratch.js';

const canRun = [
  needsNamespaces(),
  needs('openssl', 'openssl'),
  needs('scepserver', 'scep'),
  needs('pki', 'strongswan-pki'),
  needs('curl', 'curl'),
].every(Boolean);

const PORTS = { scep: 8080, web: 8081, ocsp: 2560, ldap: 3389 };
const at = (port: number, path = '') => `http://127.0.0.1:${port}${path}`;
const CRL_PATH = '/CertEnroll/corp.crl';
const NDES_PATH = '/certsrv/mscep/mscep.dll';
const LDAP_URL = `ldap://127.0.0.1:${PORTS.ldap}/CN=Corp,CN=CDP,DC=example?certificateRevocationList?base?objectClass=cRLDistributionPoint`;

const EXTENSIONS = `
[device]
keyUsage = digitalSignature, keyEncipherment
extendedKeyUsage = clientAuth
crlDistributionPoints = URI:${at(PORTS.web, CRL_PATH)}
authorityInfoAccess = OCSP;URI:${at(PORTS.ocsp)}
[ra]
keyUsage = digitalSignature, keyEncipherment
extendedKeyUsage = 1.3.6.1.4.1.311.20.2.1
`;

let network: Namespace;
let pkilabServer: ServerProcess;
/** Run by `openssl ca`, `openssl cmp` and `openssl ocsp`. The other CA is scepserver's. */
let corp: OutsideCa;
const depot = scratchDirectory();
const devices = scratchDirectory();
const file = (name: string) => `${devices}/${name}`;
const read = (name: string) => readFileSync(file(name), 'utf8');

async function attempt(line: string) {
  const [program, ...args] = wordsOf(line);
  const env = { PKILAB_DATA_DIR: pkilabServer?.dataDir };
  const { status, stdout, stderr } = await network.run(program, args, { cwd: devices, env });
  return { status, stdout, output: stdout + stderr };
}

async function ok(line: string) {
  const result = await attempt(line);
  expect(result.status, result.output).toBe(0);
  return result;
}

const pkilab = async (line: string) =>
  JSON.parse((await ok(`${process.execPath} ${binary()} ${line} --json`)).stdout);

async function startOld(line: string, port: number) {
  const [program, ...args] = wordsOf(line);
  const server = network.spawn(program, args, { cwd: devices, stdio: 'ignore' });
  const listening = async () => expect((await ok('ss -Hltn')).stdout).toContain(`:${port} `);
  await vi.waitFor(listening, 30_000);
  return server;
}

async function stop(server: ChildProcess) {
  server.kill();
  await once(server, 'exit');
}

async function issueByCorp(name: string, extensions: string) {
  await ok(`openssl req -new -key ${name}.key -subj /CN=${name} -out ${name}.csr`);
  const given = ['-in', file(`${name}.csr`), '-extfile', file('ext'), '-extensions', extensions];
  await corp.openssl(
    'ca',
    '-config',
    'ca.cnf',
    '-batch',
    '-notext',
    ...given,
    '-out',
    `${name}.pem`,
  );
  writeFileSync(file(`${name}.pem`), corp.read(`${name}.pem`));
}

// What the devices run, before the switch and after it.
const GO_CLIENT = `scepclient -server-url ${at(PORTS.scep, '/scep')} -cn go -private-key go.key -certificate go.pem`;
const CMP_CLIENT = `openssl cmp -server 127.0.0.1:${PORTS.web} -path pkix/ -recipient /CN=Corp -trusted corp.pem`;
const ndesRenewal = (name: string) =>
  `pki --scep --url ${at(PORTS.web, NDES_PATH)} --in ${name}.key --dn CN=${name} --outform pem --cert ${name}.pem --key ${name}.key --cacert-enc ra.pem --cacert-sig ra.pem --cacert corp.pem`;

async function ocspStatus(name: string) {
  const about = `-issuer corp.pem -cert ${name}.pem -CAfile corp.pem`;
  const { output } = await ok(`openssl ocsp ${about} -url ${at(PORTS.ocsp)}`);
  expect(output).toContain('Response verify OK');
  return /: (good|revoked|unknown)$/m.exec(output)?.[1];
}

async function enrollWithOldServers() {
  corp = await outsideCa('/CN=Corp');
  writeFileSync(file('ext'), EXTENSIONS);
  writeFileSync(file('corp.pem'), corp.read('ca.pem'));
  for (const name of ['cmp', 'cmp-next', 'ndes', 'stolen', 'ra']) {
    writeFileSync(file(`${name}.key`), (await newKey()).export({ type: 'pkcs1', format: 'pem' }));
  }
  for (const name of ['cmp', 'ndes', 'stolen']) await issueByCorp(name, 'device');
  await issueByCorp('ra', 'ra');
  await corp.revoke('stolen', '-crl_reason', 'keyCompromise');
  await corp.crl('-out', 'crl.pem');
  await ok(`scepserver ca -init -keySize 2048 -depot ${depot}`);
  writeFileSync(file('depot.pem'), readFileSync(`${depot}/ca.pem`));

  const signer = `-CA corp.pem -rsigner corp.pem -rkey ${corp.path('ca.key')}`;
  const mock = `-srv_ref gw -srv_secret pass:old -rsp_cert ${corp.path('cmp.pem')}`;
  const servers = await Promise.all([
    startOld(`scepserver -depot ${depot} -port ${PORTS.scep} -challenge old`, PORTS.scep),
    startOld(`openssl cmp -port ${PORTS.web} ${mock}`, PORTS.web),
    startOld(
      `openssl ocsp -port ${PORTS.ocsp} -index ${corp.path('index.txt')} ${signer}`,
      PORTS.ocsp,
    ),
  ]);
  await ok(`${GO_CLIENT} -challenge old`);
  await ok(
    `${CMP_CLIENT} -cmd ir -ref gw -secret pass:old -newkey cmp.key -subject /CN=cmp -certout cmp.pem`,
  );
  expect([await ocspStatus('cmp'), await ocspStatus('stolen')]).toEqual(['good', 'revoked']);
  await Promise.all(servers.map(stop));
}

async function switchToPkilab() {
  const ports = `--port ${PORTS.scep} --extra-port ${PORTS.web},${PORTS.ocsp} --ldap-port ${PORTS.ldap}`;
  pkilabServer = await serve({
    command: [...network.prefix, process.execPath, binary(), 'serve'],
    args: [...wordsOf(`--host 127.0.0.1 ${ports}`), '--database-url', await scratchDatabase()],
  });
  await pkilab(`ca import Go ${depot} --scep-extra-paths /scep`);
  const paths = `--scep-extra-paths ${NDES_PATH} --cmp-extra-paths /pkix/ --ocsp-extra-paths / --crl-extra-paths ${CRL_PATH}`;
  // Without its certificates, so that this CA's devices are adopted on first sight.
  const files = ['ca.pem', 'ca.key'].map(corp.path).join(' ');
  const lists = `--index ${corp.path('index.txt')} --last-crl ${corp.path('crl.pem')}`;
  await pkilab(`ca import Corp ${files} ${lists} ${paths} --crl-extra-urls ${LDAP_URL}`);
  await pkilab('ca import-ra Corp ra.pem ra.key');
}

beforeAll(async () => {
  if (!canRun) return;
  network = await createNamespace();
  await enrollWithOldServers();
  await switchToPkilab();
}, 240_000);

afterAll(async () => {
  await pkilabServer?.stop();
  await network?.close();
});

async function expectRenewal(before: string, after: string, caFile: string) {
  const [old, renewed] = [before, after].map(certificateOf);
  expect(renewed.subject).toEqual(old.subject);
  expect(renewed.serial).not.toEqual(old.serial);
  writeFileSync(file('renewed.pem'), after);
  const { output } = await ok(
    `openssl verify -crl_check -crl_download -CAfile ${caFile} renewed.pem`,
  );
  expect(output).toContain('renewed.pem: OK');
}

test('a device of scepserver renews with scepclient, and no password', async () => {
  const before = read('go.pem');
  await ok(GO_CLIENT);
  await expectRenewal(before, read('go.pem'), 'depot.pem');
});

test('a CMP device updates its key', async () => {
  await ok(
    `${CMP_CLIENT} -cmd kur -cert cmp.pem -key cmp.key -newkey cmp-next.key -certout cmp-next.pem`,
  );
  await expectRenewal(read('cmp.pem'), read('cmp-next.pem'), 'corp.pem');
  expect(await ocspStatus('cmp-next')).toBe('good');
});

test('a device renews through the RA that it has cached, and a revoked one does not', async () => {
  await expectRenewal(read('ndes.pem'), (await ok(ndesRenewal('ndes'))).stdout, 'corp.pem');
  const refused = await attempt(ndesRenewal('stolen'));
  expect(refused.output).toContain('badRequest');
  expect(refused.stdout).toBe('');
});

test('the old OCSP, CRL and LDAP URLs tell of old revocations and of new ones', async () => {
  const verify = async (how: string, name: string) => {
    const { output } = await attempt(
      `openssl verify -crl_check ${how} -CAfile corp.pem ${name}.pem`,
    );
    return /OK|certificate revoked/.exec(output)?.[0] ?? output;
  };
  async function verdicts(name: string) {
    // curl prints an LDAP answer as LDIF, with the CRL in base64.
    const [, base64] = /:: (\S+)/.exec((await ok(`curl -sS ${LDAP_URL}`)).stdout)!;
    writeFileSync(file('ldap.crl'), Buffer.from(base64, 'base64'));
    return [
      await ocspStatus(name),
      await verify('-crl_download', name),
      await verify('-CRLfile ldap.crl', name),
    ];
  }
  const REVOKED = ['revoked', 'certificate revoked', 'certificate revoked'];
  expect(await verdicts('stolen')).toEqual(REVOKED);
  expect(await verdicts('cmp')).toEqual(['good', 'OK', 'OK']);
  await pkilab(`cert revoke ${certificateOf(read('cmp.pem')).serial.toString('hex')} --ca Corp`);
  expect(await verdicts('cmp')).toEqual(REVOKED);
});

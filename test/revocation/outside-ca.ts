// Somebody else's CA, run with `openssl ca`.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../support/programs.js';
import { scratchDirectory } from '../support/scratch.js';
import { NEW_EC_KEY } from './clients.js';

const CONFIGURATION = `
[ca]
default_ca = ours
[ours]
database = index.txt
new_certs_dir = .
certificate = ca.pem
private_key = ca.key
serial = serial
crlnumber = crlnumber
default_md = sha256
default_days = 30
default_crl_days = 7
unique_subject = no
policy = any
[any]
commonName = supplied
[responder]
extendedKeyUsage = OCSPSigning
[leaf]
basicConstraints = CA:FALSE
[intermediate]
basicConstraints = critical, CA:TRUE
[delta]
2.5.29.27 = critical, DER:02:01:01
[unknown]
1.2.3.4 = critical, DER:05:00
[partial]
issuingDistributionPoint = critical, @only_users
[only_users]
onlyuser = TRUE
[cas]
issuingDistributionPoint = critical, @only_cas
[only_cas]
onlyCA = TRUE
[named]
issuingDistributionPoint = critical, @point
[point]
fullname = URI:http://crl.example/1.crl
`;

export type OutsideCa = Awaited<ReturnType<typeof outsideCa>>;

export async function outsideCa(subject: string) {
  const cwd = scratchDirectory();
  const path = (name: string) => join(cwd, name);
  async function openssl(...args: string[]) {
    const { status, stdout, stderr } = await run('openssl', args, { cwd });
    if (status !== 0) throw new Error(stderr);
    return stdout;
  }
  const ca = (...args: string[]) => openssl('ca', '-config', 'ca.cnf', '-batch', ...args);

  const files = { 'ca.cnf': CONFIGURATION, 'index.txt': '', serial: '7F', crlnumber: '01' };
  for (const [name, content] of Object.entries(files)) writeFileSync(path(name), content);
  await openssl(
    'req',
    '-x509',
    ...NEW_EC_KEY,
    '-subj',
    subject,
    '-keyout',
    'ca.key',
    '-out',
    'ca.pem',
  );

  return {
    path,
    openssl,
    read: (...names: string[]) => names.map((name) => readFileSync(path(name), 'utf8')).join(''),
    /** Writes NAME.pem and NAME.key. */
    async issue(name: string, extensions = 'leaf') {
      await openssl(
        'req',
        '-new',
        ...NEW_EC_KEY,
        '-subj',
        `/CN=${name}`,
        '-keyout',
        `${name}.key`,
        '-out',
        'csr',
      );
      await ca('-in', 'csr', '-extensions', extensions, '-notext', '-out', `${name}.pem`);
    },
    revoke: (name: string, ...how: string[]) => ca('-revoke', `${name}.pem`, ...how),
    crl: (...how: string[]) => ca('-gencrl', ...how),
  };
}

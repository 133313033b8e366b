// One SCEP request, by strongSwan's `pki`.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PLUGINS, run } from './programs.js';

/**
 * Resolves to a certificate for `key`. The proof is the challenge password `secret`, or else the
 * certificate and key that are `held`. The request goes to `issuer`, which must have no RA.
 */
export async function requestCertificate(request, { dir, signal }) {
  const { url, subject, key, issuer, cas, secret, held } = request;
  const folder = mkdtempSync(join(dir, 'scep-'));
  function file(name, text) {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  }

  try {
    const issuerFile = file('issuer.pem', issuer);
    // In a file, the password stays out of the list of processes.
    const proof = held
      ? ['--cert', file('held.pem', held.certificate), '--key', file('held.key', held.key)]
      : ['--options', file('options', `--password "${secret}"\n`)];
    const args = [
      ...['--scep', '--url', url, '--dn', subject, '--in', file('new.key', key), ...proof],
      ...['--cacert-enc', issuerFile, '--cacert-sig', issuerFile],
      ...cas.flatMap((ca, index) => ['--cacert', file(`ca-${index}.pem`, ca)]),
      ...['--interval', '1', '--maxpolltime', '60', '--outform', 'pem'],
    ];
    const env = { STRONGSWAN_CONF: file('pki.conf', `pki {\n load = ${PLUGINS}\n}\n`) };
    return await run('pki', args, { env, signal });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

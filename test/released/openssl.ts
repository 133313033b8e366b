// OpenSSL as the judge of a lab that lives at another date.
import type { Lab } from '../support/lab.js';
import { run } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { atLabTime } from './lab-clock.js';

/** The certificates from an authority up to its root, as the release gave them. */
export type Chain = string[];

async function openssl(...args: string[]) {
  const { stdout, stderr } = await run('openssl', args);
  return stdout + stderr;
}

/** `OK`, or the reason why not. With a CRL, the certificate is checked against it too. */
export async function verdictOn(lab: Lab, certificate: string, chain: Chain, crl?: string) {
  const trust = ['-CAfile', save(chain.at(-1)!), '-untrusted', save(chain.join(''))];
  // Without -extended_crl, OpenSSL takes a delta that is the newest CRL for the complete one.
  const status = crl ? ['-crl_check', '-extended_crl', '-use_deltas', '-CRLfile', save(crl)] : [];
  const output = await openssl('verify', ...atLabTime(lab), ...trust, ...status, save(certificate));
  return /lookup: (.*)/.exec(output)?.[1] ?? /: (OK)$/m.exec(output)?.[1] ?? output;
}

/** The answer's own dates are not judged: OpenSSL holds them to the real clock despite -attime. */
export async function askOcsp(lab: Lab, certificate: string, chain: Chain) {
  const about = ['-issuer', save(chain[0]), '-cert', save(certificate)];
  const trust = ['-CAfile', save(chain.join(''))];
  const output = await openssl(
    'ocsp',
    ...atLabTime(lab),
    ...about,
    ...trust,
    '-url',
    `${lab.url}/ocsp`,
  );
  return {
    verified: output.includes('Response verify OK'),
    status: /\b(good|revoked|unknown)$/m.exec(output)?.[1] ?? output,
    reason: /Reason: (\w+)/.exec(output)?.[1],
  };
}

export async function crlNumberOf(crl: string) {
  const output = await openssl('crl', '-in', save(crl), '-noout', '-crlnumber');
  return Number(/crlNumber=(\w+)/.exec(output)?.[1]);
}

export function shakeHands(lab: Lab, trusted: string) {
  const server = ['-connect', new URL(lab.adminUrl).host, '-verify_ip', '127.0.0.1'];
  return openssl('s_client', '-brief', ...server, '-CAfile', save(trusted), ...atLabTime(lab));
}

// The commands that ask the lab for a certificate. Each certifies $work/key into $work/certificate.
import type { AltName } from '../../../../lib/pkix/alt-names.js';
import { parseCertificate } from '../../../../lib/pkix/certificate.js';
import { fingerprint } from '../../../../lib/pkix/digests.js';
import type { AuthorityUrls } from '../../issuance/locations.js';
import type { Holder } from '../enrollees.js';
import { indented, shellWord } from './words.js';

/** The alternative names that `pki` can ask for. */
export const ASKABLE_TYPES: readonly AltName['type'][] = ['dns', 'email', 'ip'];

export interface Asking {
  urls: AuthorityUrls;
  isIntermediate: boolean;
  holder: Holder;
  altNames: AltName[];
  /** The seconds between polls of a pending request, and for all of them. */
  interval: number;
  patience: number;
}

/** The certificates with which one authority speaks SCEP: its RA's, or else its own. */
export interface ScepServer {
  signing: Buffer;
  encryption: Buffer;
}

export interface Requests {
  /** Shell functions that the commands call. */
  functions: string[];
  enroll: string[];
  renew: string[];
  warnings: string[];
}

/** Shell functions that ask the lab which CA it speaks for now, and trust nothing that it sends. */
function fetchFunctions({ urls, isIntermediate }: Asking): string[] {
  const url = isIntermediate ? `${urls.scep}?operation=GetCACertChain&unused=` : urls.scep;
  return [
    'fetch_ca() {',
    ...indented([
      'mkdir "$work/fetched"',
      ...(isIntermediate
        ? ['# pki takes no RA without a root, so this asks for the whole chain.']
        : []),
      ...continued([
        `pki --scepca --url ${shellWord(url)} --outform pem`,
        '--caout "$work/fetched/ca.pem" --raout "$work/fetched/ra.pem"',
      ]),
    ]),
    '}',
    '',
    '# Prints the file of the fetched certificate whose public key has one of these fingerprints.',
    'fetched_with_key() {',
    ...indented([
      'for file in "$work"/fetched/*; do',
      '  openssl x509 -in "$file" -noout -pubkey | openssl pkey -pubin -outform der >"$work/public"',
      '  found=$(openssl dgst -sha256 -c <"$work/public")',
      '  for known in "$@"; do',
      '    if [ "${found##* }" = "$known" ]; then printf \'%s\\n\' "$file" && return; fi',
      '  done',
      'done',
      'fail "The lab\'s CA or RA has another fingerprint than this script knows. $print_again"',
    ]),
    '}',
    '',
  ];
}

/** Of the key, since the lab renews an RA's certificates by itself. */
function keyFingerprint(certificate: Buffer): string {
  return fingerprint('sha256', parseCertificate(certificate).publicKey.spki);
}

export function scepRequests(asking: Asking, servers: readonly ScepServer[]): Requests {
  const { urls, holder, altNames, interval, patience } = asking;
  const keysOf = (role: keyof ScepServer) => servers.map((each) => keyFingerprint(each[role]));
  const functions = [
    ...fetchFunctions(asking),
    'scep() {',
    ...indented([
      'fetch_ca || no_certificate',
      ...continued(['encryption=$(fetched_with_key', ...keysOf('encryption')], ')'),
      ...continued(['signing=$(fetched_with_key', ...keysOf('signing')], ')'),
      'for file in "$work"/x509ca/*; do set -- "$@" --cacert "$file"; done',
      ...continued([
        `pki --scep --url ${shellWord(urls.scep)} --cacert-enc "$encryption" --cacert-sig "$signing"`,
        ['--in "$work/key" --dn "$subject"', ...sanWords(altNames)].join(' '),
        `--interval ${interval} --maxpolltime ${patience} --outform pem "$@"`,
        '>"$work/certificate" || no_certificate',
      ]),
    ]),
    '}',
  ];
  const renew = ['scep --cert "$certificate" --key "$key"'];

  const option = passwordOption(holder.secret);
  if (option === undefined) {
    const warning =
      'The secret has a space and both kinds of quotation mark, which pki cannot read from a file. It will show in the list of processes.';
    const enroll = [`scep --password ${shellWord(holder.secret)}`];
    return { functions, enroll, renew, warnings: [warning] };
  }
  const enroll = [...secretFile(option), 'scep --options "$work/secret"'];
  return { functions, enroll, renew, warnings: [] };
}

/** A file of options knows two kinds of quotation mark, and no escapes. */
function passwordOption(secret: string): string | undefined {
  const mark = ['"', "'"].find((each) => !secret.includes(each));
  if (mark) return `--password ${mark}${secret}${mark}`;
  return secret.includes(' ') ? undefined : `--password=${secret}`;
}

/** strongSwan has no CMP. OpenSSL takes the names from a request that `pki` makes. */
export function cmpRequests(asking: Asking, issuers: readonly Buffer[]): Requests {
  const { urls, holder, altNames, patience } = asking;
  const functions = [
    ...fetchFunctions(asking),
    'cmp_request() {',
    ...indented([
      '# OpenSSL would confirm a certificate from an unknown successor, and the lab would count it.',
      'if fetch_ca 2>/dev/null; then',
      ...indented(continued(['fetched_with_key >/dev/null', ...issuers.map(keyFingerprint)])),
      'fi',
      ...continued([
        ['pki --req --type priv --in "$work/key" --dn "$subject"', ...sanWords(altNames)].join(' '),
        '--outform pem >"$work/request"',
      ]),
      'cat "$work"/x509ca/* >>"$work/trusted"',
      '# OpenSSL would split these paths at a space.',
      'cd "$work"',
      ...continued([
        `openssl cmp -config '' -server ${shellWord(urls.cmp)} -total_timeout ${patience}`,
        '-trusted trusted -out_trusted issuers -partial_chain',
        '-csr request -newkey key -certout certificate "$@" || no_certificate',
      ]),
      'cd "$OLDPWD"',
    ]),
    '}',
  ];
  const enroll = [
    ...secretFile(holder.secret),
    `cmp_request -cmd ir -ref ${shellWord(holder.name)} -secret "file:$work/secret"`,
  ];
  const renew = [
    '# The answer is signed by the CA of the current certificate, which may have rolled over.',
    'cat "$SWANCTL_DIR"/x509ca/pkilab-* >"$work/trusted"',
    'cmp_request -cmd kur -san_nodefault -cert "$certificate" -key "$key"',
  ];
  return { functions, enroll, renew, warnings: [] };
}

function secretFile(content: string): string[] {
  return [
    '# In a file, the secret stays out of the list of processes.',
    `printf '%s\\n' ${shellWord(content)} >"$work/secret"`,
  ];
}

function sanWords(altNames: readonly AltName[]): string[] {
  return altNames.map(({ type, value }) => {
    if (type === 'ip') return `--san ${shellWord(value)}`;
    // After a type, "#" begins hex.
    const isPlain = /^(?!#)[ -~]+$/.test(value);
    const text = isPlain ? value : `#${Buffer.from(value, 'latin1').toString('hex')}`;
    return `--san ${shellWord(`${type}:${text}`)}`;
  });
}

/** One command over several lines. */
function continued(parts: readonly string[], ending = ''): string[] {
  return parts.map(
    (part, at) => `${at > 0 ? '  ' : ''}${part}${at < parts.length - 1 ? ' \\' : ending}`,
  );
}

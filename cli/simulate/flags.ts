import { Option } from 'commander';
import { formatDuration, parseDuration } from '../../lib/base/duration.js';
import { MAX_ITERATIONS } from '../../lib/pkix/cmp/mac.js';
import { CIPHER_NAMES } from '../../lib/pkix/cms/ciphers.js';
import { DIGESTS } from '../../lib/pkix/digests.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { DEFAULT_DOMAIN, DEFAULT_SUBJECT, type Naming } from '../../simulator/identity.js';
import {
  CHOICES,
  DEFAULT_BEHAVIOUR,
  PROTOCOLS,
  type Account,
  type Behaviour,
} from '../../simulator/settings.js';
import { kebab } from '../output/layout.js';
import { asUsage, listOf, type Parser } from '../flag-parsers.js';
import {
  between,
  deviceName,
  durationText,
  fingerprint,
  httpUrl,
  ipAddress,
  listeningAddress,
  timerDuration,
} from './flag-values.js';
import type { LabTerms } from './lab-run.js';

const MOST_DEVICES = 100_000;
const DIGEST_NAMES = Object.keys(DIGESTS);
const SRX_KEYS = [
  ...['rsa-512', 'rsa-1024', 'rsa-2048', 'rsa-4096'],
  ...['dsa-1024', 'dsa-2048', 'dsa-4096'],
  ...['ec-p256', 'ec-p384', 'ec-p521'],
];
/** No SRX has these. They stand for other devices, which enroll by the same steps. */
const OTHER_KEYS = [
  ...['rsa-pss-2048', 'brainpool-p256', 'brainpool-p384', 'brainpool-p512'],
  ...['ed25519', 'ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87'],
];

/** A flag that has the name of a field of `Behaviour` sets that field. */
export interface SimulateFlags
  extends
    Partial<Omit<Behaviour, 'caCertificates' | 'ocspUrls'>>,
    Partial<Account>,
    Naming,
    LabTerms {
  devices?: number;
  name?: string;
  spread?: number;
  timeout?: number;
  secretFile?: string;
  keyFile?: string;
  caFile?: string[];
  ocspUrl?: string[];
}

export function simulateOptions(): Option[] {
  const groups = {
    'Fleet:': fleetOptions(),
    'Against a pkilab:': labOptions().map((option) => option.conflicts('url')),
    'Against any server:': serverOptions(),
    'Trust and patience:': conductOptions(),
    'SCEP:': scepOptions(),
    'CMP:': cmpOptions(),
    'ACME:': acmeOptions(),
    'Revocation:': revocationOptions(),
  };
  return Object.entries(groups).flatMap(([heading, options]) =>
    options.map((option) => option.helpGroup(heading)),
  );
}

function fleetOptions(): Option[] {
  return [
    new Option(
      '--protocol <name>',
      'scep and cmp in turn unless given, or as --url suggests',
    ).choices(PROTOCOLS),
    valued('--devices <n>', 'how many; 4 unless given, or 1 with --url', between(1, MOST_DEVICES)),
    behaviour('cycles', '<n>', 'renewals by each').argParser(between(0, 1_000_000)),
    behaviour('trigger', '<percent>', 'renew when this much lifetime remains').argParser(
      between(1, 99),
    ),
    valued('--renew-after <time>', 'renew this long after each issue instead', parseDuration),
    new Option('--new-key', 'make a new key for each renewal'),
    behaviour('key', '<kind>', 'its kind of key').choices([...SRX_KEYS, ...OTHER_KEYS]),
    new Option('--key-file <file>', 'the first key of a single device').conflicts('key'),
    new Option(
      '--digest <name>',
      'sha1 for SCEP and CMP with RSA or DSA unless given, or else sha256',
    ).choices(DIGEST_NAMES),
    valued('--name <name>', 'of one device; several are NAME-1, NAME-2 and so on', deviceName),
    new Option('--subject <dn>', `"${DEFAULT_SUBJECT}" unless given; with ACME, the SAN as a CN`),
    new Option('--domain <domain>', `the SAN is NAME.DOMAIN; ${DEFAULT_DOMAIN} unless given`),
    valued('--ip <address>', 'the SAN of a single device, in place of that', ipAddress).conflicts(
      'domain',
    ),
    valued(
      '--spread <time>',
      'of the first enrollments; 60ms a device unless given',
      parseDuration,
    ),
    valued('--timeout <time>', 'stop and fail after this long', timerDuration),
  ];
}

function labOptions(): Option[] {
  return [
    new Option('--ca, --authority <name>', 'the default authority unless given'),
    valued('--due-in <time>', 'from issue to trigger; 5s or the spread unless given', durationText),
    valued('--lifetime <time>', "in place of the profile's", durationText),
    valued('--tolerance <time>', 'how far from due is on time', durationText),
    new Option('--profile <name>', "the authority's default unless given"),
    new Option('--clean-up', 'delete the devices from the lab afterwards'),
  ];
}

function serverOptions(): Option[] {
  return [
    valued(
      '--url <url>',
      'its SCEP, CMP or EST URL, or ACME directory; no admin API is used',
      httpUrl,
    ),
    new Option(
      '--secret <secret>',
      "the password, CMP secret or binding's MAC key [PKILAB_SECRET]",
    ),
    new Option('--secret-file <file>', 'read it from a file, or - for input').conflicts('secret'),
    new Option(
      '--reference <name>',
      "the CMP reference, EST user or binding's key identifier; the device's name unless given",
    ),
  ];
}

function conductOptions(): Option[] {
  return [
    valued('--ca-file <file>', 'CA certificates loaded beforehand; repeatable', listOf(String)),
    valued(
      '--ca-fingerprint <hex>',
      'the MD5, SHA-1 or SHA-256 to expect of the CA; not for CMP',
      fingerprint,
    ),
    new Option('--learn-ca', 'trust a new CA key that appears at a renewal'),
    new Option('--accept-names', 'let the first certificate differ in subject or SAN'),
    behaviour('retries', '<n>', 'after a failure').argParser(between(0, 10_000)),
    choice('retryOn', 'which failures are tried again'),
    behaviour('polls', '<n>', 'while a request is pending').argParser(between(1, 100_000)),
    period('retryInterval', 'between retries and polls'),
    period('replyTimeout', 'for each HTTP request'),
  ];
}

function scepOptions(): Option[] {
  return [
    behaviour('caIdentity', '<name>', 'the message of GetCACert'),
    behaviour('cipher', '<name>', 'of the envelope').choices(CIPHER_NAMES),
    new Option('--post', 'send PKIOperation by POST'),
    choice('renewalSigner', 'what signs a renewal'),
    choice('renewalMessage', 'the type of a renewal'),
    choice('transactionId', 'new for each request, or a hash of the key'),
    choice('pollWith', 'what a poll is'),
  ];
}

function cmpOptions(): Option[] {
  return [
    valued('--ca-dn <dn>', 'the recipient, while no CA is loaded', parseNameText),
    behaviour('pbmDigest', '<name>', "PBM's one-way function").choices(DIGEST_NAMES),
    behaviour('pbmMac', '<name>', "the digest of PBM's HMAC").choices(DIGEST_NAMES),
    behaviour('pbmIterations', '<n>', "PBM's iteration count").argParser(
      between(1, MAX_ITERATIONS),
    ),
    choice('chainFrom', 'where it reads CA certificates'),
  ];
}

function acmeOptions(): Option[] {
  return [
    choice('authorizeBy', 'how it proves its name, if it has a secret'),
    valued(
      '--challenge-address <ip[:port]>',
      "where all answer http-01; 127.0.0.1 unless given, at the authority's port or else 80",
      listeningAddress,
    ),
    new Option('--renewal-info', 'renew when the CA suggests (RFC 9773)').conflicts('renewAfter'),
  ];
}

function revocationOptions(): Option[] {
  return [
    choice('revocation', 'how it checks; auto prefers OCSP, as far as there is a URL'),
    valued('--ocsp-url <url>', "tried before the certificate's; repeatable", listOf(httpUrl)),
    valued('--crl-url <url>', "tried after the certificate's", httpUrl),
    valued('--crl-refresh <time>', 'fetch the CRL again before its nextUpdate', parseDuration),
    new Option('--fallback-crl', 'use the CRL when no responder answers'),
    new Option('--no-nonce', 'send no OCSP nonce'),
    new Option('--no-responder-check', "do not check the responder's own certificate"),
  ];
}

/** The help names the default without setting it, so that only `DEFAULT_BEHAVIOUR` holds it. */
function behaviour(
  name: keyof Behaviour,
  value: string,
  help: string,
  usual: unknown = DEFAULT_BEHAVIOUR[name],
): Option {
  return new Option(`--${kebab(name)} ${value}`, `${help}; ${String(usual)} unless given`);
}

function choice(name: keyof typeof CHOICES, help: string): Option {
  return behaviour(name, '<choice>', help).choices(CHOICES[name]);
}

function period(name: 'retryInterval' | 'replyTimeout', help: string): Option {
  const usual = formatDuration(DEFAULT_BEHAVIOUR[name]);
  return behaviour(name, '<time>', help, usual).argParser(asUsage(timerDuration));
}

function valued<Value>(flags: string, help: string, parse: Parser<Value>): Option {
  return new Option(flags, help).argParser(asUsage(parse));
}

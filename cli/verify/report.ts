// The verdict as --json prints it. The text for people is made from this report too.
import { formatTime } from '../../lib/base/clock.js';
import { PkilabError } from '../../lib/base/errors.js';
import { formatAltName, readAltNames } from '../../lib/pkix/alt-names.js';
import { fingerprint } from '../../lib/pkix/digests.js';
import { formatName } from '../../lib/pkix/names.js';
import { RULES, type Rule } from '../../lib/pkix/path/findings.js';
import {
  chainsAbove,
  type Chain,
  type PathCertificate,
} from '../../lib/pkix/path/path-certificate.js';
import type { Standing } from '../../lib/pkix/path/revocation/check.js';
import { attempt, workingKey } from '../../lib/pkix/path/signing.js';
import type { Verification, VerifyRequest } from '../../lib/pkix/path/verify.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import type { Undecodable } from './request.js';

export interface Report {
  valid: boolean;
  rules: 'rfc5280' | 'junos';
  at: string;
  revocationChecked: boolean;
  chain: Link[];
  policies: string[];
  ikeIds: Verification['identities'];
  failures: (About & { rule: Rule; reference: string; problem: string; fix: string })[];
  warnings: (About & { message: string })[];
}

export interface Link {
  subject: string;
  issuer: string;
  altNames: string[];
  serial: string;
  key: string;
  notBefore: string;
  notAfter: string;
  sha256: string;
  source: string;
  trusted: boolean;
  revocation?: Standing;
}

export interface About {
  /** The certificate's place in the chain, from 0. */
  depth: number;
  certificate: string;
}

export function reportOf(verdict: Verification, { junos, at }: VerifyRequest): Report {
  const { chain } = verdict;
  const about = (certificate: PathCertificate): About => ({
    depth: chain.indexOf(certificate),
    certificate: certificate.label,
  });
  return {
    valid: verdict.failures.length === 0,
    rules: junos ? 'junos' : 'rfc5280',
    at: formatTime(at),
    revocationChecked: verdict.standings.size > 0,
    chain: [chain, ...chainsAbove(chain)].map((link) => linkOf(link, verdict)),
    policies: verdict.policies,
    ikeIds: verdict.identities,
    failures: verdict.failures.map(({ certificate, rule, problem, fix }) => ({
      ...about(certificate),
      rule,
      reference: RULES[rule],
      problem,
      fix,
    })),
    warnings: verdict.warnings.map(({ certificate, message }) => ({
      ...about(certificate),
      message,
    })),
  };
}

export function reportOfUndecodable({ source, fault, junos, at }: Undecodable): Report {
  return {
    valid: false,
    rules: junos ? 'junos' : 'rfc5280',
    at: formatTime(at),
    revocationChecked: false,
    chain: [],
    policies: [],
    ikeIds: [],
    failures: [{ depth: 0, certificate: source, reference: RULES[fault.rule], ...fault }],
    warnings: [],
  };
}

function linkOf(chain: Chain, { reachesTrust, standings }: Verification): Link {
  const [certificate] = chain;
  const key = attempt(() => workingKey(chain));
  return {
    subject: formatName(certificate.subject),
    issuer: formatName(certificate.issuer),
    altNames: readAltNames(certificate.altNames).map(formatAltName),
    serial: formatSerial(certificate.serial),
    key: key instanceof PkilabError ? 'unsupported' : key.label,
    notBefore: formatTime(certificate.notBefore),
    notAfter: formatTime(certificate.notAfter),
    sha256: fingerprint('sha256', certificate.der),
    source: certificate.source,
    trusted: reachesTrust && chain.length === 1,
    revocation: standings.get(certificate),
  };
}

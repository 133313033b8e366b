import { InvalidArgumentError, Option } from 'commander';
import { z } from 'zod';
import { explain, toPkilabError } from '../../lib/base/errors.js';
import { isOid } from '../../lib/pkix/der/writer.js';
import { ANY_POLICY } from '../../lib/pkix/extensions.js';
import { parseIkeIdentity, type IkeIdentity } from '../../lib/pkix/path/junos/ike-identity.js';
import { MAX_JUNOS_POLICIES } from '../../lib/pkix/path/junos/policies.js';
import { REVOCATION_METHODS, type RevocationMethod } from '../../lib/pkix/path/revocation/check.js';
import { UsageError } from '../terminal.js';
import { listOf } from '../flag-parsers.js';

export interface VerifyFlags {
  ca: string[];
  chain?: string[];
  crl?: string[];
  online?: boolean;
  revocation?: RevocationMethod;
  junos?: boolean;
  policyOid?: string[];
  ikeId?: IkeIdentity[];
  at?: Date;
  json?: boolean;
}

export function verifyOptions(): Option[] {
  return [
    repeatable('--ca <file>', 'trusted CAs, which need not be roots', String).makeOptionMandatory(),
    repeatable('--chain <file>', 'other CAs, in any order', String),
    repeatable('--crl <file>', 'check revocation: each CA of the chain needs its CRL', String),
    new Option('--online', 'check revocation at the OCSP and CRL URLs in the certificates'),
    new Option('--revocation <method>', 'use only this method').choices(REVOCATION_METHODS),
    new Option('--junos', 'apply the rules that Juniper documents for an SRX'),
    repeatable('--policy-oid <oid>', 'require one of these policies', parsePolicy),
    repeatable(
      '--ike-id <type:value>',
      'match a hostname, email, ip, container or wildcard identity',
      parseIdentity,
    ),
    new Option('--at <time>', 'check as at this date or RFC 3339 time').argParser(parseTime),
    new Option('--json', 'print JSON'),
  ];
}

function repeatable<Value>(flags: string, help: string, parse: (text: string) => Value): Option {
  return new Option(flags, `${help} (repeatable)`).argParser(listOf(parse));
}

function parsePolicy(text: string): string {
  if (text === 'anyPolicy') return ANY_POLICY;
  if (isOid(text)) return text;
  throw new InvalidArgumentError('Write one OID, such as 2.16.840.1.101.3.2.1.48.1, or anyPolicy.');
}

function parseIdentity(text: string): IkeIdentity {
  try {
    return parseIkeIdentity(text);
  } catch (error) {
    throw new InvalidArgumentError(explain(toPkilabError(error)));
  }
}

function parseTime(text: string): Date {
  const time = z.union([z.iso.date(), z.iso.datetime({ offset: true })]).safeParse(text);
  if (time.success) return new Date(time.data);
  throw new InvalidArgumentError('Write it like 2030-01-31 or 2030-01-31T12:00:00Z.');
}

/** Refuses flags that would be ignored, so that a check that never ran cannot seem to have passed. */
export function checkFlags(path: string, flags: VerifyFlags): void {
  const { ca, chain = [], crl = [], online, revocation, junos, policyOid = [] } = flags;
  if ([path, ...ca, ...chain, ...crl].filter((each) => each === '-').length > 1) {
    throw new UsageError('Only one file can come from standard input.');
  }
  if (revocation === 'ocsp' && (!online || crl.length > 0)) {
    throw new UsageError('--revocation ocsp needs --online, and takes no --crl.');
  }
  if (revocation === 'crl' && !online && crl.length === 0) {
    throw new UsageError('--revocation crl needs --online or --crl.');
  }
  if (junos && new Set(policyOid).size > MAX_JUNOS_POLICIES) {
    throw new UsageError(`An SRX takes at most ${MAX_JUNOS_POLICIES} policy OIDs.`);
  }
}

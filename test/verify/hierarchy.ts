// Certificates and CRLs that no sound CA would issue.
import { generateKeyPairSync } from 'node:crypto';
import { DAY } from '../../lib/base/duration.js';
import { altNamesFromLists, encodeAltNames, type AltNameLists } from '../../lib/pkix/alt-names.js';
import { parseCertificate, signCertificate } from '../../lib/pkix/certificate.js';
import { limitExtensions, type Limits } from '../../lib/pkix/constraints/limits.js';
import { encodeCrlEntries, type RevokedCertificate } from '../../lib/pkix/crl/entries.js';
import { signCrl, type CrlContent } from '../../lib/pkix/crl/writer.js';
import {
  authorityKeyIdentifierExtension,
  ExtensionOid,
  keyUsageExtension,
  policiesExtension,
  subjectKeyIdentifierExtension,
  type Extension,
  type KeyUsage,
} from '../../lib/pkix/extensions.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { readPathCertificate, type PathCertificate } from '../../lib/pkix/path/path-certificate.js';
import { readPathCrl } from '../../lib/pkix/path/path-crl.js';
import {
  verifyCertificate,
  type Verification,
  type VerifyRequest,
} from '../../lib/pkix/path/verify.js';
import { randomSerial } from '../../lib/pkix/serials.js';
import { softwareSigner, type Signer } from '../../lib/pkix/signatures.js';

export const NOW = new Date('2025-06-01T00:00:00Z');
export const inDays = (days: number) => new Date(NOW.getTime() + days * DAY);

export interface Holder {
  certificate: PathCertificate;
  signer: Signer;
  issuer?: Holder;
}

export interface Traits extends AltNameLists, Partial<Limits> {
  isCa?: boolean;
  /** Null leaves the extension out. */
  keyUsage?: KeyUsage[] | null;
  issuerName?: Buffer;
  notAfter?: Date;
  signer?: Signer;
  extensions?: Extension[];
}

export async function issue(
  name: string | Buffer,
  issuer?: Holder,
  traits: Traits = {},
): Promise<Holder> {
  const {
    isCa,
    policies,
    keyUsage = isCa ? ['keyCertSign', 'cRLSign'] : ['digitalSignature'],
  } = traits;
  const signer =
    traits.signer ?? softwareSigner(generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey);
  const issuingKey = issuer?.signer ?? signer;
  const subject = typeof name === 'string' ? parseNameText(name) : name;
  const altNames = encodeAltNames(altNamesFromLists(traits));
  const extensions = [
    subjectKeyIdentifierExtension(signer.publicKey.identifier),
    authorityKeyIdentifierExtension(issuingKey.publicKey.identifier),
    ...(isCa ? limitExtensions({ permitted: [], excluded: [], ...traits }) : []),
    ...(!isCa && policies ? [policiesExtension(policies)] : []),
    ...(keyUsage ? [keyUsageExtension(keyUsage)] : []),
    ...(altNames ? [{ oid: ExtensionOid.subjectAltName, critical: false, value: altNames }] : []),
    ...(traits.extensions ?? []),
  ];
  const content = {
    serial: randomSerial(),
    issuer: traits.issuerName ?? issuer?.certificate.subject ?? subject,
    subject,
    notBefore: inDays(-30),
    notAfter: traits.notAfter ?? inDays(30),
    publicKey: signer.publicKey,
    extensions,
  };
  const der = await signCertificate(content, issuingKey, 'sha256');
  return { certificate: readPathCertificate(der, 'a file'), signer, issuer };
}

export const issueCa = (name: string | Buffer, issuer?: Holder, traits: Traits = {}) =>
  issue(name, issuer, { isCa: true, ...traits });

/** From the root down. The last is an end entity, and is the one returned. */
export async function chainOf(...levels: Traits[]) {
  let holder: Holder | undefined;
  for (const [index, traits] of levels.entries()) {
    holder = await issue(`CN=level ${index}`, holder, {
      isCa: index < levels.length - 1,
      ...traits,
    });
  }
  return holder!;
}

export function lineOf(holder: Holder): PathCertificate[] {
  return [holder.certificate, ...(holder.issuer ? lineOf(holder.issuer) : [])];
}

export async function crlOf(
  ca: Holder,
  revoked: Partial<RevokedCertificate>[] = [],
  content: Partial<CrlContent> = {},
) {
  const entries = revoked.map((entry) => ({ serial: randomSerial(), revokedAt: NOW, ...entry }));
  const whole = {
    issuer: parseCertificate(ca.certificate.der),
    number: 1,
    thisUpdate: inDays(-1),
    nextUpdate: inDays(1),
    entries: [encodeCrlEntries(entries)],
    ...content,
  };
  return readPathCrl(await signCrl(whole, ca.signer, 'sha256'), 'a file');
}

/** Trusts the holder's root and offers its intermediates, unless told otherwise. */
export function verify(holder: Holder, changes: Partial<VerifyRequest> = {}) {
  const line = lineOf(holder);
  return verifyCertificate({
    certificate: holder.certificate,
    trusted: line.slice(-1),
    intermediates: line.slice(1, -1),
    crls: [],
    at: NOW,
    junos: false,
    policyOids: [],
    ikeIdentities: [],
    ...changes,
  });
}

/** Such as `expired at 1`, with the end entity at 0. */
export function reasonsOf({ failures, chain }: Verification) {
  return failures.map(({ rule, certificate }) => `${rule} at ${chain.indexOf(certificate)}`);
}

export const reasons = async (holder: Holder, changes: Partial<VerifyRequest> = {}) =>
  reasonsOf(await verify(holder, changes));

// NIST's Public Key Interoperability Test Suite. Its certificates are never checked online.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCertificatesIn, readCrlsIn } from '../../lib/pkix/path/files.js';
import { verifyCertificate, type VerifyRequest } from '../../lib/pkix/path/verify.js';
import { isInstalled, needs } from '../support/programs.js';

const PKITS = '/usr/lib/python3/dist-packages/cryptography_vectors/x509/PKITS_data';
const TRUST_ANCHOR = 'TrustAnchorRootCertificate.crt';
/** The suite is valid from 2010 to 2030. */
export const PKITS_TIME = new Date('2020-01-01T00:00:00Z');

export const needsPkits = () => needs(PKITS, 'python3-cryptography-vectors');

/** NIST-test-policy-1 and so on. */
export const testPolicy = (number: number) => `2.16.840.1.101.3.2.1.48.${number}`;

function readFolder<Item>(folder: string, read: (file: Buffer, source: string) => Item[]) {
  const names = isInstalled(PKITS) ? readdirSync(join(PKITS, folder)) : [];
  return names.flatMap((name) => read(readFileSync(join(PKITS, folder, name)), name));
}

export const certificates = readFolder('certs', readCertificatesIn);
export const crls = readFolder('crls', readCrlsIn);

/** Named for their end entities, such as `ValidCertificatePathTest1`. */
export const CASES = certificates.flatMap(({ source }) => /^(.*)EE\.crt$/.exec(source)?.[1] ?? []);

export const certificateOf = (name: string) =>
  certificates.find(({ source }) => source === `${name}EE.crt`)!;

/** Every certificate and CRL of the suite is on offer, so the path has to be found among them. */
export function verifyCase(name: string, changes: Partial<VerifyRequest> = {}) {
  return verifyCertificate({
    certificate: certificateOf(name),
    trusted: certificates.filter(({ source }) => source === TRUST_ANCHOR),
    intermediates: certificates,
    crls,
    at: PKITS_TIME,
    junos: false,
    policyOids: [],
    ikeIdentities: [],
    ...changes,
  });
}

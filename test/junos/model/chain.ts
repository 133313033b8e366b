// How an SRX validates a chain, from Juniper's guide. Name constraints and unknown critical
// extensions are not modelled.
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import { primitiveTag } from '../../../lib/pkix/der/tags.js';
import {
  ANY_POLICY,
  ExtensionOid,
  findExtension,
  readBasicConstraints,
  readKeyUsage,
  readPolicies,
} from '../../../lib/pkix/extensions.js';
import { formatName } from '../../../lib/pkix/names.js';
import { isSignedBy } from '../../../lib/pkix/signatures.js';
import type { Device } from './device.js';
import { isSameName } from './names.js';
import { refuse } from './words.js';

const LONGEST_CHAIN = 10;

const nameOf = ({ subject }: Certificate) => `"${formatName(subject)}"`;
const isAmong = (certificate, others) => others.some(({ der }) => der.equals(certificate.der));

function isIssuedBy(certificate: Certificate, ca: Certificate) {
  return isSameName(certificate.issuer, ca.subject) && isSignedBy(certificate, ca.publicKey);
}

const isRoot = (certificate: Certificate) => isIssuedBy(certificate, certificate);

/** Every way up from the last certificate of `path`, the longest first. */
function* pathsUp(path: Certificate[], cas: Certificate[]): Generator<Certificate[]> {
  const top = path.at(-1)!;
  if (!isRoot(top)) {
    for (const ca of cas.filter((each) => !isAmong(each, path) && isIssuedBy(top, each))) {
      yield* pathsUp([...path, ca], cas);
    }
  }
  yield path;
}

const loadedCas = (device: Device) => device.trustedCas().map(({ certificate }) => certificate);

/** A certificate and as many CAs above it as the device has loaded. */
export function loadedPath(device: Device, certificate: Certificate) {
  const paths = [...pathsUp([certificate], loadedCas(device))];
  return paths.find((path) => isRoot(path.at(-1)!)) ?? paths[0];
}

/** As `verify` demands it: loaded up to the root, and valid. */
export function wholePath(device: Device, certificate: Certificate) {
  const path = loadedPath(device, certificate);
  const top = path.at(-1)!;
  if (!isRoot(top)) refuse(`the CA "${formatName(top.issuer)}" is not loaded`);
  const [problem] = problemsOf(path, device.clock.now(), []);
  return problem ? refuse(problem) : path;
}

/** A valid path from a peer's certificate, through one of `trusted`, to a CA that is loaded. */
export function peerPath(
  device: Device,
  [certificate, ...sent]: Certificate[],
  trusted: Certificate[],
  policyOids: string[],
) {
  const loaded = loadedCas(device);
  const endsWell = (path) =>
    isAmong(path.at(-1), loaded) && loadedPath(device, path.at(-1)).length === 1;
  const paths = [...pathsUp([certificate], [...loaded, ...sent])].filter(
    (path) => endsWell(path) && path.slice(1).some((ca) => isAmong(ca, trusted)),
  );
  if (paths.length === 0) refuse(`${nameOf(certificate)} does not chain to a trusted CA`);
  const problems = paths.map((path) => [...problemsOf(path, device.clock.now(), policyOids)]);
  return paths.find((_, index) => problems[index].length === 0) ?? refuse(problems[0][0]);
}

function* problemsOf(path: Certificate[], now: Date, policyOids: string[]) {
  if (path.length > LONGEST_CHAIN) yield `the chain has over ${LONGEST_CHAIN} certificates`;
  for (const [index, certificate] of path.entries()) {
    const { notBefore, notAfter, extensions } = certificate;
    const name = nameOf(certificate);
    const usages = readKeyUsage(extensions);
    const { isCa, pathLength = Infinity } = readBasicConstraints(extensions);
    if (now < notBefore) yield `${name} is not valid yet`;
    if (now > notAfter) yield `${name} has expired`;
    if (index > 0) {
      if (!isCa || !usages?.includes('keyCertSign')) yield `${name} may not sign certificates`;
      if (index - 1 > pathLength) yield `${name} allows only ${pathLength} CAs below it`;
    } else if (
      !isCa &&
      usages &&
      !usages.some((each) => /^(digitalSignature|nonRepudiation)$/.test(each))
    ) {
      yield `${name} has neither digitalSignature nor nonRepudiation`;
    }
  }
  yield* policyProblems(path.filter((each) => !isRoot(each)).reverse(), policyOids);
}

/** `chain` runs downwards, without the root. */
function* policyProblems(chain: Certificate[], policyOids: string[]) {
  const policiesOf = ({ extensions }) => readPolicies(extensions) ?? [];
  const allCarry = (certificates, oid) =>
    certificates.every((each) => policiesOf(each).some((own) => own === oid || own === ANY_POLICY));

  if (policyOids.length > 0) {
    if (!policyOids.some((oid) => allCarry(chain, oid))) {
      yield `the chain carries none of the policies ${policyOids.join(', ')}`;
    }
    return;
  }
  const checked = chain.slice(Math.min(...chain.map((each, index) => index + skipCerts(each))));
  if (checked.length > 0 && !checked.flatMap(policiesOf).some((oid) => allCarry(checked, oid))) {
    yield 'the chain requires an explicit policy, and has none in common';
  }
}

function skipCerts({ extensions }: Certificate) {
  const value = findExtension(extensions, ExtensionOid.policyConstraints);
  const count = value && decode(value).fields('policy constraints').optional(primitiveTag(0));
  return count ? parseInt(count.content.toString('hex'), 16) : Infinity;
}

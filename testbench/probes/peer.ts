// The certificate that a device presented: whose it is, and whether it can be relied on.
import { formatTime } from '../../lib/base/clock.js';
import { PkilabError } from '../../lib/base/errors.js';
import { readPages } from '../../lib/client/pages.js';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import type { DeviceView, ProbeProtocol } from '../../lib/contract/devices.js';
import { readObjects } from '../../lib/pkix/files.js';
import { formatName } from '../../lib/pkix/names.js';
import { readPathCertificate, type PathCertificate } from '../../lib/pkix/path/path-certificate.js';
import { verifyCertificate } from '../../lib/pkix/path/verify.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { unlessMissing, type Bench } from '../bench.js';

export interface Peer {
  serial: string;
  subject: string;
  issuer: string;
  notAfter: string;
  pem: string;
  /** The CAs that it sent along. */
  chain: string[];
  /** The authority that issued it, and its device, if they are this lab's. */
  authority?: string;
  device?: string;
  /** It has a sound chain to a trusted CA, and the lab knows nothing against it. */
  valid: boolean;
  problems: string[];
}

/** The lab's CAs, and any others that the user trusts. */
export class Trust {
  private constructor(
    readonly authorities: readonly AuthorityView[],
    /** As DER. */
    readonly anchors: Buffer[],
  ) {}

  static async read(bench: Bench, others: readonly Buffer[] = []): Promise<Trust> {
    const { rows } = await readPages(
      (page) => bench.api.listAuthorities(page),
      ({ authorities }) => authorities,
    );
    const roots = new Set(rows.flatMap(({ chain }) => chain.slice(-1)));
    return new Trust(rows, [...[...roots].flatMap(derIn), ...others]);
  }

  /** The authority of that name, and those above it. */
  ancestry(name: string | undefined): AuthorityView[] {
    const authority = this.authorities.find((each) => each.name === name);
    return authority ? [authority, ...this.ancestry(authority.parent)] : [];
  }
}

/** Its status is asked of the API, since a probe follows no URL that a certificate names. */
export async function examinePeer(
  bench: Bench,
  trust: Trust,
  [der, ...sent]: readonly Buffer[],
  at: Date,
): Promise<Peer | undefined> {
  if (!der) return undefined;
  const read = (source: string) => (bytes: Buffer) => readPathCertificate(bytes, source);
  const certificate = readFromPeer(der);
  const ours = trust.authorities.flatMap(({ chain }) => chain.slice(0, -1));
  const { chain, failures } = await verifyCertificate({
    certificate,
    trusted: trust.anchors.map(read('the trusted CAs')),
    intermediates: [
      ...sent.map(readFromPeer),
      ...[...new Set(ours)].flatMap(derIn).map(read('the lab')),
    ],
    at,
    junos: false,
    policyOids: [],
    crls: [],
    ikeIdentities: [],
  });

  const serial = formatSerial(certificate.serial);
  const pem = certificatePem(der);
  const record = await findRecord(bench, trust, chain[1], serial);
  const known = record?.pem === pem ? record : undefined;
  const problems = failures.map((failure) => `"${failure.certificate.label}": ${failure.problem}`);
  if (problems.length === 0 && known?.unusableBecause) problems.push(known.unusableBecause);
  return {
    serial,
    subject: formatName(certificate.subject),
    issuer: formatName(certificate.issuer),
    notAfter: formatTime(certificate.notAfter),
    pem,
    chain: sent.map(certificatePem),
    authority: known?.authority,
    device: known?.device,
    valid: problems.length === 0,
    problems,
  };
}

function readFromPeer(der: Buffer): PathCertificate {
  try {
    return readPathCertificate(der, 'the device');
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    throw new PkilabError(
      'malformed',
      `The device sent a certificate that cannot be read. ${error.message}`,
    );
  }
}

async function findRecord(
  bench: Bench,
  trust: Trust,
  issuer: PathCertificate | undefined,
  serial: string,
) {
  const isIssuer = ({ pem }: AuthorityView) =>
    derIn(pem ?? '').some((der) => issuer?.spki.equals(readPathCertificate(der, 'the lab').spki));
  const authority = trust.authorities.find(isIssuer)?.name;
  if (authority === undefined) return undefined;
  return bench.api.getCertificate({ authority, serial }).catch(unlessMissing);
}

export interface Sighting {
  /** The device's record, with the sighting in it if the certificate was one of its own. */
  device: DeviceView;
  /** Absent if it presented its current certificate. */
  discrepancy?: string;
}

/** Tells the lab which certificate the device presented, and compares it with the current one. */
export async function recordSighting(
  bench: Bench,
  before: DeviceView,
  certificate: Buffer,
  by: ProbeProtocol,
): Promise<Sighting> {
  try {
    const device = await bench.api.recordInUse({ name: before.name, certificate, by });
    return { device, discrepancy: discrepancyOf(device) };
  } catch (error) {
    if (!(error instanceof PkilabError && error.code === 'badCertificateId')) throw error;
    return { device: before, discrepancy: `It presents another's certificate. ${error.message}` };
  }
}

function discrepancyOf({ inUse, serial, certificates }: DeviceView): string | undefined {
  if (inUse?.serial === serial) return undefined;
  const fault = certificates.find((each) => each.serial === inUse?.serial)?.fault;
  if (fault) return `It presents ${inUse?.serial}, which the fault ${fault} spoiled.`;
  if (!serial) return `It presents ${inUse?.serial}, and has no current certificate.`;
  return `It presents ${inUse?.serial}, and not its current certificate ${serial}.`;
}

function derIn(pem: string): Buffer[] {
  return readObjects(pem).map(({ der }) => der);
}

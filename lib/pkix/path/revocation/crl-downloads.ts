import { explain, PkilabError } from '../../../base/errors.js';
import { CrlExtensionOid } from '../../crl/extensions.js';
import { readDistributionPoints, type DistributionPoint } from '../distribution-points.js';
import { urlsAmong } from '../extensions.js';
import { readCrlsIn } from '../files.js';
import type { PathCertificate } from '../path-certificate.js';
import type { PathCrl } from '../path-crl.js';
import type { Network } from '../settings.js';
import { attempt } from '../signing.js';
import { malformedCrl } from './crl-status.js';
import { missingStatus, type Status } from './status.js';

export interface Downloads {
  crls: PathCrl[];
  /** One for each URL that gave no CRL. */
  setbacks: Status[];
}

/** The CRLs that a certificate points to, and the deltas that it or they point to. */
export async function downloadCrls(
  { crlPoints, extensions, issuer }: PathCertificate,
  network: Network,
): Promise<Downloads> {
  const downloads: Downloads = { crls: [], setbacks: [] };
  for (const point of crlPoints) await downloadPoint(point, network, downloads);
  const ownDeltaPoints = attempt(() =>
    readDistributionPoints(extensions, CrlExtensionOid.freshestCrl, issuer),
  );
  const deltaPoints = [
    ...(ownDeltaPoints instanceof PkilabError ? [] : ownDeltaPoints),
    ...downloads.crls.flatMap((crl) => crl.deltaPoints),
  ];
  for (const point of deltaPoints) await downloadPoint(point, network, downloads);
  return downloads;
}

/** The URLs of one point all lead to the same CRL, so the first that gives it is enough. */
async function downloadPoint(
  { names }: DistributionPoint,
  network: Network,
  { crls, setbacks }: Downloads,
): Promise<void> {
  for (const url of urlsAmong(names)) {
    const result = await download(url, network);
    if (Array.isArray(result)) {
      crls.push(...result);
      return;
    }
    setbacks.push(result);
  }
}

async function download(url: string, network: Network): Promise<PathCrl[] | Status> {
  try {
    const bytes = await network.get(url);
    const crls = attempt(() => readCrlsIn(bytes, url));
    return Array.isArray(crls) ? crls : { is: 'unusable', fault: malformedCrl(url, crls) };
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    return missingStatus(
      `Its CRL could not be fetched. ${explain(error)}`,
      'Make that URL reachable, or give the CRL with --crl.',
    );
  }
}

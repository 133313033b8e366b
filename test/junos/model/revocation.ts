// Revocation of each certificate of a path, by the settings of its issuer's profile.
import { HOUR } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { Certificate } from '../../../lib/pkix/certificate.js';
import { findCrlEntry } from '../../../lib/pkix/crl/reader.js';
import { isTransportFailure } from '../../../simulator/http.js';
import { RevocationChecker } from '../../../simulator/revocation/checker.js';
import { Configuration } from './configuration.js';
import type { Device } from './device.js';
import { Simulation } from './simulation.js';
import { refuse } from './words.js';

/** The simulator has one set of settings for a whole chain, and an SRX one for each CA. */
class LinkChecker extends RevocationChecker {
  async checkIntermediates() {}
}

/**
 * Refuses unless each certificate below the top of the path is good. Which profile counts where
 * two hold the same CA is not documented, so both must pass.
 */
export async function checkPath(device: Device, path: Certificate[]) {
  const checks: { profile?: string; source: string }[] = [];
  for (let rest = path; rest.length > 1; rest = rest.slice(1)) {
    const holders = device.profilesHolding(rest[1]);
    for (const profile of holders.length > 0 ? holders : [undefined]) {
      checks.push({ profile, source: await checkLink(device, rest, profile) });
    }
  }
  return checks;
}

/** Resolves to `ocsp`, `crl` or `none`. With no profile the defaults hold: the CRL, by the CDP. */
async function checkLink(device: Device, path: Certificate[], profile?: string) {
  const check = profile ? device.profile(profile).at('revocation-check') : new Configuration();
  if (check.has('disable')) return 'none';
  try {
    return await ask(device, path, check, check.values('crl url'));
  } catch (error) {
    const code = error instanceof PkilabError ? error.code : undefined;
    if (code === 'notFound' && check.has('ocsp accept-unknown-status')) return 'ocsp';
    if (code !== 'unavailable' && code !== 'configuration') throw error;
    if (check.has('use-ocsp') && !check.has('ocsp connection-failure fallback-crl')) {
      if (check.has('ocsp connection-failure disable')) return 'none';
      throw error;
    }
    if (!check.has('crl disable on-download-failure')) throw error;
    const loaded = device.crls.get(profile!);
    if (loaded && findCrlEntry(loaded, path[0].serial)) refuse('the loaded CRL says it is revoked');
    return loaded ? 'crl' : 'none';
  }
}

async function ask(device: Device, path: Certificate[], check: Configuration, crlUrls: string[]) {
  const [crlUrl, ...spareUrls] = crlUrls;
  const hours = Number(check.value('crl refresh-interval') ?? 0);
  const settings = {
    revocation: check.has('use-ocsp') ? 'ocsp' : 'crl',
    ocspUrls: check.values('ocsp url'),
    crlUrl,
    crlRefresh: hours > 0 ? hours * HOUR : undefined,
    nonce: !check.has('ocsp nonce-payload disable'),
    responderCheck: !check.has('ocsp disable-responder-revocation-check'),
    fallbackCrl: check.has('ocsp connection-failure fallback-crl'),
  } as const;
  let source: string | undefined;
  const onEvent = (event) => void (source = event.source ?? source);
  const simulation = new Simulation(device, settings, { onEvent });
  simulation.trust.add(path.slice(1));
  try {
    await new LinkChecker(simulation).check(path[0]);
  } catch (error) {
    if (spareUrls.length === 0 || !isTransportFailure(error)) throw error;
    return ask(device, path, check, spareUrls);
  }
  return source ?? refuse('the revocation checker did not find the issuer');
}

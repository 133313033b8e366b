import { explain, PkilabError } from '../../base/errors.js';
import { CertificatePool, explainDeadEnd, type Candidates } from './build.js';
import { readCertificatesIn } from './files.js';
import { blame, type Failure, type Warning } from './findings.js';
import { checkIkeIdentity, type IkeIdentity } from './junos/ike-identity.js';
import { checkLink } from './links.js';
import { topOf, type PathCertificate } from './path-certificate.js';
import type { PathCrl } from './path-crl.js';
import {
  checkRevocation,
  type RevocationContext,
  type RevocationMethod,
  type Standing,
} from './revocation/check.js';
import type { Network, Settings } from './settings.js';
import { validateChain, type Validation } from './validate.js';

const MAX_ISSUER_DOWNLOADS = 10;

export interface VerifyRequest extends Settings {
  certificate: PathCertificate;
  trusted: readonly PathCertificate[];
  intermediates: readonly PathCertificate[];
  /** Revocation is checked if there are any, or if there is a network. */
  crls: readonly PathCrl[];
  network?: Network;
  revocation?: RevocationMethod;
  ikeIdentities: readonly IkeIdentity[];
}

interface PathResult extends Validation {
  reachesTrust: boolean;
  /** Empty where revocation was not checked. */
  standings: Map<PathCertificate, Standing>;
}

/** The certificate is valid if there are no failures. */
export interface Verification extends PathResult {
  identities: (IkeIdentity & { matches: boolean })[];
}

export async function verifyCertificate(request: VerifyRequest): Promise<Verification> {
  const { certificate, network, junos } = request;
  const pool = new CertificatePool(request.trusted, request.intermediates);
  // An SRX has only what the peer sends and what it has loaded.
  const downloads = network && !junos ? await downloadIssuers(certificate, pool, network) : [];
  const verdict = await new Verifier(request, pool).judge(pool.build(certificate), request);

  const faults = request.ikeIdentities.map((identity) => checkIkeIdentity(certificate, identity));
  return {
    ...verdict,
    failures: [...verdict.failures, ...blame(certificate, faults)],
    warnings: [...downloads, ...verdict.warnings],
    identities: request.ikeIdentities.map((each, index) => ({ ...each, matches: !faults[index] })),
  };
}

class Verifier implements RevocationContext {
  readonly crls: readonly PathCrl[];
  readonly network: Network | undefined;
  readonly only: RevocationMethod | undefined;
  /** By trusted CA, then by signer. */
  private readonly signers = new Map<PathCertificate, Map<PathCertificate, Failure | undefined>>();

  constructor(
    readonly settings: VerifyRequest,
    readonly pool: CertificatePool,
  ) {
    this.crls = settings.crls;
    this.network = settings.network;
    this.only = settings.revocation;
  }

  /** The first chain that passes, or else the one that came nearest. */
  async judge(candidates: Candidates, settings: Settings): Promise<PathResult> {
    const validations = candidates.chains.map((chain) => validateChain(chain, settings));
    validations.sort((a, b) => a.failures.length - b.failures.length);

    let nearest: PathResult | undefined;
    for (const validation of validations) {
      const verdict = await this.withRevocation(validation);
      if (verdict.failures.length === 0) return verdict;
      nearest ??= verdict;
    }
    if (nearest) return nearest;
    const chain = candidates.deadEnd;
    const failures = [explainDeadEnd(candidates, this.pool), ...checkLink(chain, settings.at)];
    return {
      chain,
      failures,
      warnings: [],
      policies: [],
      reachesTrust: false,
      standings: new Map(),
    };
  }

  /** Only for a sound chain, so that no status URL is followed that a trusted CA did not sign. */
  private async withRevocation(validation: Validation): Promise<PathResult> {
    const isWanted = this.crls.length > 0 || this.network !== undefined;
    if (!isWanted || validation.failures.length > 0) {
      return { ...validation, reachesTrust: true, standings: new Map() };
    }
    const outcome = await checkRevocation(validation.chain, this);
    const warnings = [...validation.warnings, ...outcome.warnings];
    return { ...validation, ...outcome, warnings, reachesTrust: true };
  }

  async validateSigner(
    signer: PathCertificate,
    trusted: PathCertificate,
  ): Promise<Failure | undefined> {
    const known = this.signers.get(trusted) ?? new Map<PathCertificate, Failure | undefined>();
    this.signers.set(trusted, known);
    if (known.has(signer)) return known.get(signer);

    const refusal = (problem: string): Failure => ({
      rule: 'crlSigner',
      certificate: signer,
      problem,
      fix: "Give a CRL that the certificate's own CA signed.",
    });
    // Stands while the signer is being checked, which ends any circle of CRLs.
    known.set(signer, refusal('Its own status rests on a CRL that it signed.'));
    const candidates = this.pool.build(signer);
    const chains = candidates.chains.filter((chain) => topOf(chain).der.equals(trusted.der));
    if (chains.length === 0) {
      known.set(signer, refusal(`It has no chain to "${trusted.label}".`));
    } else {
      const settings = { at: this.settings.at, junos: false, policyOids: [] };
      const { failures } = await this.judge({ ...candidates, chains }, settings);
      known.set(signer, failures[0]);
    }
    return known.get(signer);
  }
}

/** Follows caIssuers URLs for as long as the chain reaches no trusted CA. */
async function downloadIssuers(
  target: PathCertificate,
  pool: CertificatePool,
  network: Network,
): Promise<Warning[]> {
  const warnings: Warning[] = [];
  const tried = new Set<string>();
  while (tried.size < MAX_ISSUER_DOWNLOADS) {
    const { chains, deadEnd } = pool.build(target);
    const certificate = topOf(deadEnd);
    const url = certificate.issuerUrls.find((each) => !tried.has(each));
    if (chains.length > 0 || !url) break;
    tried.add(url);
    try {
      pool.add(readCertificatesIn(await network.get(url), url));
      const message = `Its issuer was not given, and came from ${url}. A peer must send its intermediates.`;
      warnings.push({ certificate, message });
    } catch (error) {
      if (!(error instanceof PkilabError)) throw error;
      warnings.push({ certificate, message: `Its issuer could not be fetched. ${explain(error)}` });
    }
  }
  return warnings;
}

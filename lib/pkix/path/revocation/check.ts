// Gathers what CRLs and responders say about each certificate of a chain, and weighs it.
import { ExtensionOid, findExtension } from '../../extensions.js';
import type { Findings } from '../findings.js';
import { chainsAbove, type Chain, type PathCertificate } from '../path-certificate.js';
import type { PathCrl } from '../path-crl.js';
import type { Network } from '../settings.js';
import type { CrlContext } from './crl-checks.js';
import { downloadCrls } from './crl-downloads.js';
import { statusByCrls } from './crl-status.js';
import { askResponder } from './ocsp-status.js';
import { missingStatus, type Status } from './status.js';

export const REVOCATION_METHODS = ['crl', 'ocsp'] as const;
export type RevocationMethod = (typeof REVOCATION_METHODS)[number];

export interface RevocationContext extends CrlContext {
  crls: readonly PathCrl[];
  network: Network | undefined;
  /** Leaves out the other method. */
  only: RevocationMethod | undefined;
}

export interface Standing {
  status: 'good' | 'revoked' | 'undetermined';
  sources: string[];
}

export interface RevocationOutcome extends Findings {
  standings: Map<PathCertificate, Standing>;
}

/**
 * Each certificate below the trusted one needs a good status. An answer that came and is wrong
 * fails it whatever the other method says, since a device may be set to either.
 */
export async function checkRevocation(
  chain: Chain,
  context: RevocationContext,
): Promise<RevocationOutcome> {
  const outcome: RevocationOutcome = { failures: [], warnings: [], standings: new Map() };
  for (const link of [chain, ...chainsAbove(chain)].slice(0, -1)) {
    const [certificate] = link;
    const statuses = [...(await askOcsp(link, context)), ...(await askCrls(link, context))];
    const good = statuses.filter((status) => status.is === 'good');
    const revoked = statuses.filter((status) => status.is === 'revoked');
    const unusable = statuses.filter((status) => status.is === 'unusable');
    const missing = statuses.filter((status) => status.is === 'missing');

    const decisive = revoked.length > 0 ? revoked : good;
    const failing = [...revoked.slice(0, 1), ...unusable, ...(decisive[0] ? [] : missing)];
    const messages = [
      ...good.flatMap(({ warnings }) => warnings),
      ...(decisive[0] ? missing.map(({ fault }) => fault.problem) : []),
    ];
    outcome.failures.push(...failing.map(({ fault }) => ({ ...fault, certificate })));
    outcome.warnings.push(...messages.map((message) => ({ certificate, message })));
    outcome.standings.set(certificate, {
      status: decisive[0]?.is ?? 'undetermined',
      sources: decisive.map(({ source }) => source),
    });
  }
  return outcome;
}

async function askCrls(chain: Chain, context: RevocationContext): Promise<Status[]> {
  const { network, only } = context;
  if (only === 'ocsp') return [];
  const [certificate] = chain;
  const { crls = [], setbacks = [] } = network ? await downloadCrls(certificate, network) : {};
  const status = await statusByCrls(chain, [...crls, ...context.crls], context);
  if (status.is !== 'missing') return [status, ...setbacks];
  if (crls[0]) return [wrongCrl(crls[0]), ...setbacks];
  return setbacks.length > 0 ? setbacks : [status];
}

function wrongCrl({ source }: PathCrl): Status {
  const problem = `The CRL in ${source} is from another CA than its issuer.`;
  const fix = "Publish the issuing CA's CRL at that URL.";
  return { is: 'unusable', fault: { rule: 'crlScope', problem, fix } };
}

/** Tries the certificate's responders in turn, until one answers. */
async function askOcsp(chain: Chain, context: RevocationContext): Promise<Status[]> {
  const { network, only, settings } = context;
  if (!network || only === 'crl') return [];
  const { ocspUrls } = chain[0];
  if (only && ocspUrls.length === 0) {
    return [missingStatus('It names no OCSP responder.', 'Check it by CRL instead.')];
  }
  const statuses: Status[] = [];
  for (const url of ocspUrls) {
    const { status, delegate } = await askResponder(url, chain, network, settings);
    const objection = delegate && (await checkResponder(delegate, url, network, context));
    statuses.push(objection ?? status);
    if (status.is !== 'missing') break;
  }
  return statuses;
}

/** RFC 6960 §4.2.2.2.1 excuses a responder with ocsp-nocheck. An SRX checks it all the same. */
async function checkResponder(
  delegate: Chain,
  url: string,
  network: Network,
  context: RevocationContext,
): Promise<Status | undefined> {
  const { settings } = context;
  const [{ label, extensions, ocspUrls }] = delegate;
  if (!settings.junos && findExtension(extensions, ExtensionOid.ocspNoCheck)) return undefined;

  const { status: byOcsp } = await askResponder(ocspUrls[0] ?? url, delegate, network, settings);
  const statuses = [byOcsp, ...(await askCrls(delegate, context))];
  const verdict =
    statuses.find(({ is }) => is === 'revoked') ??
    statuses.find(({ is }) => is === 'good') ??
    byOcsp;
  if (verdict.is === 'good') return undefined;
  const problem = `The answer from ${url} is signed by "${label}", which is not shown to be in good standing. ${verdict.fault.problem}`;
  const fix = settings.junos
    ? 'Give the responder a certificate whose status is good, or set "revocation-check ocsp disable-responder-revocation-check".'
    : 'Give the responder a new certificate, with ocsp-nocheck.';
  return { is: 'unusable', fault: { rule: 'ocspSigner', problem, fix } };
}

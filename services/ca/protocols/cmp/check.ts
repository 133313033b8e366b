import { PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import type { cmpApi, CmpCheck } from '../../../../lib/contract/cmp.js';
import type { RequestOf } from '../../../../lib/contract/operation.js';
import {
  isFollowUp,
  parseMessage,
  salvageHeader,
  transactionIdOf,
  type Message,
} from '../../../../lib/pkix/cmp/message.js';
import { protectionOf, type Protection } from '../../../../lib/pkix/cmp/protection.js';
import { digestOf, DIGESTS } from '../../../../lib/pkix/digests.js';
import { findDelivery } from '../../../../lib/store/cmp-transactions.js';
import type { Ca } from '../../context.js';
import { addressOf } from './addressing.js';
import type { Arrival, Finding } from './arrival.js';
import { checkMac } from './by-secret.js';
import { checkSignature } from './by-signature.js';
import type { Derivations } from './derivations.js';
import { planReply } from './responder.js';
import { sealTicket } from './ticket.js';

type Verdict = Finding & { warnings?: string[] };

/** A refusal is returned and not thrown, since it too needs a protected reply. */
export async function checkMessage(
  ca: Ca,
  derivations: Derivations,
  request: RequestOf<typeof cmpApi.operations.checkCmpMessage>,
): Promise<CmpCheck> {
  const catalog = await ca.catalog();
  const now = ca.clock.now();
  const { message, flaw } = read(request.message);
  const address = addressOf(catalog, request.authority, message, now);
  const verdict: Verdict = message
    ? await judge({ ca, catalog, address, message, source: request.source }, derivations)
    : { authority: address.fallback, refusal: flaw };

  const refusal = address.flaw ?? verdict.refusal;
  const { responder, reply } = await planReply(ca, catalog, verdict, message);
  const transactionId = message
    ? transactionIdOf(message)
    : salvageHeader(request.message)?.transactionId;
  const { sender } = verdict;
  const mayHaveFault = catalog.mayHaveFault('cmp', now);
  // Under a shared secret only its transaction tells whose message it is, and faults need to know.
  const mustAsk = mayHaveFault && sender && transactionId && message && isFollowUp(message.type);
  const delivery = mustAsk ? await findDelivery(ca.database, transactionId) : undefined;
  const device = verdict.device ?? delivery?.device ?? undefined;
  const { id: authorityId, name: authority } = verdict.authority;
  const found = { authorityId, authority, device };
  return {
    authority,
    ticket: sealTicket(ca.vault, {
      messageDigest: digestOf('sha256', request.message),
      transactionId,
      origin: sender && !refusal ? { sender, ...found } : undefined,
      algorithm: responder.algorithm,
      reply,
    }),
    responder,
    refusal: refusal && describe(refusal),
    reference: verdict.reference,
    device,
    warnings: verdict.warnings ?? [],
    mayHaveFault,
  };
}

function read(bytes: Buffer): { message?: Message; flaw?: PkilabError } {
  try {
    return { message: parseMessage(bytes) };
  } catch (error) {
    return { flaw: toPkilabError(error) };
  }
}

async function judge(arrival: Arrival, derivations: Derivations): Promise<Verdict> {
  try {
    const protection = protectionOf(arrival.message);
    const finding =
      protection.kind === 'mac'
        ? await checkMac(arrival, protection, derivations)
        : await checkSignature(arrival);
    return finding.refusal ? finding : withStrengthJudged(arrival, finding, protection);
  } catch (error) {
    return { authority: arrival.address.fallback, refusal: toPkilabError(error) };
  }
}

function withStrengthJudged(arrival: Arrival, finding: Finding, protection: Protection): Verdict {
  const weak = weakDigestOf(protection);
  if (!weak) return finding;
  const { name, settings } = arrival.catalog.issuerFor(finding.authority);
  if (settings.algorithms !== 'modern') {
    return { ...finding, warnings: [`The message is protected with ${weak}, which is weak.`] };
  }
  const refusal = new PkilabError(
    'unsupportedAlgorithm',
    `Authority "${name}" takes modern algorithms only, and refuses protection with ${weak}.`,
    { hint: "Use SHA-256, or set the authority's algorithms to compatible." },
  );
  return { ...finding, refusal };
}

/** A MAC does not rest on collisions, so SHA-1, which most clients use there, is not held against it. */
function weakDigestOf(protection: Protection): string | undefined {
  if (protection.kind === 'mac') {
    const { digest, mac } = protection.parameters;
    return digest === 'md5' || mac === 'md5' ? DIGESTS.md5.label : undefined;
  }
  const { digest } = protection.scheme;
  return digest === 'md5' || digest === 'sha1' ? DIGESTS[digest].label : undefined;
}

function describe({ code, layer, message, hint }: PkilabError): CmpCheck['refusal'] {
  return { code, layer, message, hint };
}

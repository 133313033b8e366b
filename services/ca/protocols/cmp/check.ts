import { PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import type { cmpApi, CmpCheck } from '../../../../lib/contract/cmp.js';
import type { RequestOf } from '../../../../lib/contract/operation.js';
import {
  isEnrollment,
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
import { nameRefusal, recordRefusal } from '../../enrollment/refusals.js';
import { addressOf } from './addressing.js';
import type { Authentication, Received } from './authentication.js';
import { checkMac } from './by-secret.js';
import { checkSignature } from './by-signature.js';
import { authorityOfReference, cluesIn } from './clues.js';
import type { Derivations } from './derivations.js';
import { planReply } from './responder.js';
import { sealTicket } from './ticket.js';

/** A refusal is returned and not thrown, since it too needs a protected reply. */
export async function checkMessage(
  ca: Ca,
  derivations: Derivations,
  request: RequestOf<typeof cmpApi.operations.checkCmpMessage>,
): Promise<CmpCheck> {
  const catalog = await ca.catalog();
  const now = ca.clock.now();
  const { message, flaw } = read(request.message);
  const named = catalog.authorityAtExtraPath('cmp', request.path)?.name ?? request.authority;
  const address = addressOf(catalog, named, message, now);
  const received = message && { ca, catalog, address, message, source: request.source };
  const authentication: Authentication = received
    ? await authenticate(received, derivations)
    : { authority: address.fallback, refusal: flaw };

  const cause = address.flaw ?? authentication.refusal;
  const refusal = cause && received ? await fileRefusal(received, authentication, cause) : cause;
  const { responder, reply } = await planReply(ca, catalog, authentication, message);
  const transactionId = message
    ? transactionIdOf(message)
    : salvageHeader(request.message)?.transactionId;
  const { sender } = authentication;
  const mayHaveFault = catalog.mayHaveFault('cmp', now);
  // Faults need to know the device. Under a shared secret, only the transaction tells which it is.
  const mustAsk = mayHaveFault && sender && transactionId && message && isFollowUp(message.type);
  const delivery = mustAsk ? await findDelivery(ca.database, transactionId) : undefined;
  const device = refusal?.device ?? authentication.device ?? delivery?.device ?? undefined;
  const { id: authorityId, name: authority } = authentication.authority;
  const arrival = { source: request.source, path: request.path };
  const found = { authorityId, authority, device, arrival };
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
    reference: authentication.reference,
    device,
    warnings: authentication.warnings ?? [],
    mayHaveFault,
  };
}

/** A refused request for a certificate is a failed attempt of the device that it claims to be from. */
async function fileRefusal(
  received: Received,
  { authority, meant, device }: Authentication,
  cause: PkilabError,
): Promise<PkilabError> {
  const { ca, message, source } = received;
  const claimed = await cluesIn(ca, message);
  // A throttled sender is turned away before its reference has told which authority it means.
  const intended =
    cause.kind === 'throttled' ? await authorityOfReference(received, claimed) : meant;
  const clues = { ...claimed, authority: (intended ?? authority).name, device, source };
  const isAttempt = isEnrollment(message.type) || cause.code === 'badSecret';
  return isAttempt ? recordRefusal(ca, clues, cause) : nameRefusal(ca, clues, cause);
}

function read(bytes: Buffer): { message?: Message; flaw?: PkilabError } {
  try {
    return { message: parseMessage(bytes) };
  } catch (error) {
    return { flaw: toPkilabError(error) };
  }
}

async function authenticate(received: Received, derivations: Derivations): Promise<Authentication> {
  try {
    const protection = protectionOf(received.message);
    const authentication =
      protection.kind === 'mac'
        ? await checkMac(received, protection, derivations)
        : await checkSignature(received);
    return authentication.refusal
      ? authentication
      : withStrengthChecked(received, authentication, protection);
  } catch (error) {
    return { authority: received.address.fallback, refusal: toPkilabError(error) };
  }
}

function withStrengthChecked(
  received: Received,
  authentication: Authentication,
  protection: Protection,
): Authentication {
  const weak = weakDigestOf(protection);
  if (!weak) return authentication;
  const { name, settings } = received.catalog.issuerFor(authentication.authority);
  if (settings.algorithms !== 'modern') {
    return {
      ...authentication,
      warnings: [`The message is protected with ${weak}, which is weak.`],
    };
  }
  const refusal = new PkilabError(
    'unsupportedAlgorithm',
    `Authority "${name}" takes modern algorithms only, and refuses protection with ${weak}.`,
    { hint: "Use SHA-256, or set the authority's algorithms to compatible." },
  );
  return { ...authentication, refusal };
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

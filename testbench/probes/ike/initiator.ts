// One attempt to authenticate to an IKEv2 gateway. It sets up no tunnel, and deletes its SA.
import { PkilabError } from '../../../lib/base/errors.js';
import type { Attempt, AttemptPlan } from '../attempt.js';
import { resolveHost } from '../resolve.js';
import { parseIkeIdentity } from './identity.js';
import { anchorHash, authRequest, judgeAuthAnswer } from './ike-auth.js';
import type { Credentials, Judgement } from './ike-auth.js';
import { IkeSa, MOST_FRAGMENTS, type History } from './ike-sa.js';
import { Link } from './link.js';
import { IKE_PORT, NAT_PORT } from './numbers.js';
import * as outcomes from './outcomes.js';
import { parseIkeProposal } from './proposals.js';
import { initiateSa, type HalfOpenSa } from './sa-init.js';
import type { IkeSignature } from './signatures.js';

export { parseIkeIdentity, type IkeIdentity } from './identity.js';
export { parseIkeProposal } from './proposals.js';
export { IKE_SIGNATURES, type IkeSignature } from './signatures.js';

export interface IkePlan extends AttemptPlan {
  /** CA certificates, as DER. The gateway is asked for a certificate under one of them. */
  trustAnchors: Buffer[];
  /** A DN, host name, email address or IP address. The subject unless given. */
  identity?: string;
  /** The identity that the gateway is asked to answer as. */
  peerIdentity?: string;
  /** Restricts the offer, as in `aes256-sha256-modp2048`. */
  proposal?: string;
  /** RFC 7427 unless given. `negotiated.signature` tells what the gateway and the key allowed. */
  signature?: IkeSignature;
  /** Where IKE goes on if there is a NAT. From port 500 that is 4500, and from others the same port. */
  natPort?: number;
  localPort?: number;
  localAddress?: string;
}

/** If the signal aborts it, it deletes the SA and then rejects with the signal's reason. */
export async function attemptIke(plan: IkePlan): Promise<Attempt> {
  const { address, timeout, signal, localAddress, localPort } = plan;
  const choices = parseIkeProposal(plan.proposal);
  const credentials = credentialsOf(plan);
  const ip = await resolveHost(address.host, localAddress);
  const port = address.port ?? IKE_PORT;
  const natPort = plan.natPort ?? (port === IKE_PORT ? NAT_PORT : port);
  const nothingKnown = { ip, peerCertificates: [], negotiated: {}, warnings: [] };

  let link = await Link.open({ ip, port, localAddress, localPort });
  try {
    const announcesHashes = credentials.signature !== 'classic';
    const sa = await initiateSa({ link, choices, announcesHashes, timeout, signal });
    if ('result' in sa) return { ...nothingKnown, ...sa };
    const hasMoved = sa.isBehindNat && natPort !== port;
    if (hasMoved) link = await link.moveTo(natPort);
    return { ...nothingKnown, ...(await authenticate(plan, credentials, sa, link, hasMoved)) };
  } finally {
    await link.close();
  }
}

function credentialsOf(plan: IkePlan): Credentials {
  const parsed = (text?: string) => (text === undefined ? undefined : parseIkeIdentity(text));
  return {
    presented: plan.presented,
    identity: parsed(plan.identity),
    peerIdentity: parsed(plan.peerIdentity),
    anchorHashes: plan.trustAnchors.map(anchorHash),
    signature: plan.signature ?? 'rfc7427',
  };
}

async function authenticate(
  { timeout, signal, signature: wanted }: IkePlan,
  credentials: Credentials,
  halfOpen: HalfOpenSa,
  link: Link,
  hasMoved: boolean,
): Promise<Judgement> {
  const { payloads, signature } = authRequest(credentials, halfOpen, link.route.ip);
  const sa = new IkeSa(link, halfOpen);
  const asked = await sa.authenticate(payloads, timeout, signal).finally(() => sa.delete());
  const { history } = sa;

  let judgement: Judgement;
  if (asked.answer) {
    judgement = judgeAuthAnswer(asked.answer, credentials, halfOpen);
    if (judgement.result === 'accepted' && history.wasRefused) throw contradiction();
  } else if (asked.unreachable) {
    judgement = outcomes.unreachable(link.route, asked.unreachable);
  } else {
    judgement = outcomes.authUnanswered({
      route: link.route,
      timeout,
      hasMoved,
      isBehindNat: halfOpen.isBehindNat,
      takesFragments: halfOpen.takesFragments,
      cameLate: history.authAnswer === 'late',
      fragmentsReceived: history.fragmentsReceived,
      wasDeleted: history.endedBy === 'probe',
    });
  }

  const warnings = [...(judgement.warnings ?? []), ...warningsOf(history)];
  if (wanted && wanted !== signature) {
    warnings.push(`The gateway or the key does not allow ${wanted}, so ${signature} was used.`);
  }
  const negotiated = { ...negotiatedOf(halfOpen, history), signature, ...judgement.negotiated };
  return { ...judgement, negotiated, warnings };
}

function contradiction(): PkilabError {
  const message = 'The gateway accepted the certificate, and then said AUTHENTICATION_FAILED.';
  return new PkilabError('unsupportedMessage', message, {
    hint: 'Its IKE log may say why. It may check the status of a certificate only afterwards.',
  });
}

function negotiatedOf(sa: HalfOpenSa, history: History): Record<string, string> {
  const { cipher, integrity, prf, group } = sa.suite;
  const yesOrNo = (isSo: boolean) => (isSo ? 'yes' : 'no');
  return {
    encryption: cipher.name,
    ...(integrity && { integrity: integrity.name }),
    prf: prf.name,
    group: String(group.id),
    nat: yesOrNo(sa.isBehindNat),
    fragmentation: yesOrNo(history.sent.length > 1 || history.fragmentsReceived !== undefined),
    cookie: yesOrNo(sa.usedCookie),
  };
}

function warningsOf({ sent, unprotectedError, endedBy }: History): string[] {
  const warnings: string[] = [];
  if (sent.length > MOST_FRAGMENTS) {
    warnings.push(
      `IKE_AUTH took ${sent.length} fragments, and an SRX takes at most ${MOST_FRAGMENTS}.`,
    );
  }
  if (unprotectedError) {
    warnings.push(`${unprotectedError} came without protection, so it proves nothing.`);
  }
  if (endedBy === 'gateway') warnings.push('The gateway deleted the SA before the probe could.');
  if (!endedBy) {
    warnings.push(
      'The gateway did not confirm that the SA is deleted, and may keep it for a time.',
    );
  }
  return warnings;
}

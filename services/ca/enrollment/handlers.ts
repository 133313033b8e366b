// For a front end that has checked a request's signatures itself, as SCEP's does.
import type { enrollmentApi, EnrollmentRequest } from '../../../lib/contract/enrollment.js';
import { checkOwnProtocol, type Handlers } from '../../../lib/contract/operation.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { change, type Ca } from '../context.js';
import { fireFault } from '../faults/fire.js';
import { recordOnFirstSight } from '../imported/first-sight.js';
import { FirstSight } from './certificates.js';
import { enrollIn } from './enroll.js';
import { pollIn } from './poll.js';
import { nameRefusal, recordRefusal } from './refusals.js';
import {
  outcomeOf,
  type Denial,
  type Enrollment,
  type EnrollmentResult,
  type SecretAuthorization,
} from './types.js';

export function enrollmentHandlers(ca: Ca): Handlers<typeof enrollmentApi> {
  return {
    async enroll(request, call) {
      const { authority, protocol, subject, altNames, proof } = request;
      checkOwnProtocol(call, protocol);
      try {
        return outcomeOf(await enroll(ca, enrollmentOf(ca, request)));
      } catch (error) {
        const clues = { authority, protocol, subject, altNames, source: proof.source };
        throw await recordRefusal(ca, clues, error);
      }
    },

    async pollEnrollment(poll, call) {
      checkOwnProtocol(call, poll.protocol);
      try {
        return outcomeOf(await change(ca, poll.protocol, (each) => pollIn(each, poll)));
      } catch (error) {
        throw await nameRefusal(ca, poll, error);
      }
    },

    async findExtraPath({ protocol, path }, call) {
      checkOwnProtocol(call, protocol);
      return { authority: (await ca.catalog()).authorityAtExtraPath(protocol, path)?.name };
    },

    async takeFault(query, call) {
      checkOwnProtocol(call, query.protocol);
      return { fault: await fireFault(ca, query) };
    },
  };
}

/** A signer from before an import costs a second try, so that no other signer costs a look-up. */
async function enroll(ca: Ca, enrollment: Enrollment): Promise<EnrollmentResult | Denial> {
  const attempt = () => change(ca, enrollment.protocol, (each) => enrollIn(each, enrollment));
  try {
    return await attempt();
  } catch (error) {
    if (!(error instanceof FirstSight)) throw error;
    await recordOnFirstSight(ca, enrollment.protocol, error.certificate);
    return attempt();
  }
}

function enrollmentOf({ vault }: Ca, request: EnrollmentRequest): Enrollment {
  const { authority, protocol, transactionId, subject, altNames, digest, proof } = request;
  const secret: SecretAuthorization = {
    kind: 'secret',
    digest: proof.secret ? vault.digestSecret(proof.secret) : undefined,
    source: proof.source,
  };
  const der = proof.signerCertificate;
  return {
    authority,
    protocol,
    transactionId,
    template: { subject, altNames, digest, publicKey: new PublicKey(request.publicKey) },
    authorization: der ? { kind: 'certificate', der, otherwise: secret } : secret,
    awaitsConfirmation: false,
    delivery: request.delivery,
    arrival: { source: proof.source, path: request.path },
  };
}

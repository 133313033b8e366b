// For a front end that has checked a request's signatures itself, as SCEP's does.
import type { enrollmentApi, EnrollmentRequest } from '../../../lib/contract/enrollment.js';
import { checkOwnProtocol, type Handlers } from '../../../lib/contract/operation.js';
import { PublicKey } from '../../../lib/pkix/keys.js';
import { change, type Ca } from '../context.js';
import { fireFault } from '../faults/fire.js';
import { enrollIn } from './enroll.js';
import { pollIn } from './poll.js';
import { nameRefusal, recordRefusal } from './refusals.js';
import { outcomeOf, type Enrollment, type SecretAuthorization } from './types.js';

export function enrollmentHandlers(ca: Ca): Handlers<typeof enrollmentApi> {
  return {
    async enroll(request, call) {
      const { authority, protocol, subject, altNames, proof } = request;
      checkOwnProtocol(call, protocol);
      try {
        const enrollment = enrollmentOf(ca, request);
        return outcomeOf(await change(ca, protocol, (each) => enrollIn(each, enrollment)));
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

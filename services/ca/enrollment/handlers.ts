import type { enrollmentApi } from '../../../lib/contract/enrollment.js';
import { checkOwnProtocol, type Handlers } from '../../../lib/contract/operation.js';
import type { Ca } from '../context.js';
import { fireFault } from '../faults/fire.js';
import { enroll } from './enroll.js';
import { outcomeOf } from './order.js';
import { pollEnrollment } from './poll.js';

export function enrollmentHandlers(ca: Ca): Handlers<typeof enrollmentApi> {
  return {
    async enroll({ proof, ...request }) {
      const { secret, source, signerCertificate } = proof;
      const order = { ...request, proof: { secret, source, signerCertificate } };
      return outcomeOf(await enroll(ca, order));
    },
    pollEnrollment: async (request) => outcomeOf(await pollEnrollment(ca, request)),
    async takeFault(query, call) {
      checkOwnProtocol(call, query.protocol);
      return { fault: await fireFault(ca, query) };
    },
  };
}

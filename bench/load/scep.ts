import { ok } from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { addTime } from '../../lib/base/clock.js';
import { DAY } from '../../lib/base/duration.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import {
  buildRequest,
  readReply,
  readServerCertificates,
  selfSignedIdentity,
  type ScepRequest,
  type ScepServer,
} from '../../lib/pkix/scep/client.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { requestedExtensions, type EnrollmentRequest } from '../../simulator/enrollment/client.js';
import type { Turn } from '../turns.js';
import { checkIssued, CREDENTIAL, newApplicants } from './applicants.js';
import { CLIENTS, inCrowd } from './crowd.js';
import { fetchOnce } from './http.js';

const DIGEST = 'sha256';
const NO_REPLY: Buffer = Buffer.alloc(0);

/** First enrollments, each on a connection of its own. Every reply is opened and verified. */
export async function scepEnrollments(
  port: number,
  count: number,
  clients = CLIENTS,
): Promise<Turn> {
  const server = readServerCertificates(
    await fetchOnce(port, { path: '/scep?operation=GetCACert' }),
  );
  const enrollments = await inCrowd(await newApplicants(count), async (applicant) => {
    return { applicant, request: await requestFor(applicant, server), reply: NO_REPLY };
  });
  return {
    async run() {
      await inCrowd(
        enrollments,
        async (enrollment) => {
          const body = { type: 'application/x-pki-message', bytes: enrollment.request.der };
          enrollment.reply = await fetchOnce(port, { path: '/scep?operation=PKIOperation', body });
        },
        clients,
      );
      return count;
    },
    check() {
      for (const { applicant, request, reply } of enrollments) {
        const { status, failInfo, certificates } = readReply(reply, request);
        ok(status === 'SUCCESS' && certificates[0], `A SCEP reply is ${status} (${failInfo}).`);
        checkIssued(parseCertificate(certificates[0]), applicant, server.ca);
      }
    },
  };
}

async function requestFor(applicant: EnrollmentRequest, server: ScepServer): Promise<ScepRequest> {
  const { subject, privateKey } = applicant;
  const now = new Date();
  const terms = { subject, notBefore: addTime(now, -DAY), notAfter: addTime(now, DAY) };
  const template = {
    subject,
    extensions: requestedExtensions(applicant),
    challengePassword: CREDENTIAL.secret,
  };
  return buildRequest({
    messageType: 'PKCSReq',
    content: await signCertificateRequest(template, softwareSigner(privateKey), DIGEST),
    transactionId: randomBytes(16).toString('hex'),
    identity: await selfSignedIdentity(privateKey, terms, DIGEST),
    server,
    cipher: 'des3',
    digest: DIGEST,
    signingTime: now,
  });
}

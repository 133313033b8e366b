import { ok } from 'node:assert';
import type { Certificate } from '../../lib/pkix/certificate.js';
import { ownCertificate } from '../../simulator/enrollment/acceptance.js';
import { csrFor } from '../../simulator/enrollment/client.js';
import { certificatesIn } from '../../simulator/enrollment/est.js';
import type { HttpReply } from '../../simulator/http.js';
import { DEFAULT_BEHAVIOUR } from '../../simulator/settings.js';
import type { Turn } from '../turns.js';
import { checkIssued, CREDENTIAL, newApplicants } from './applicants.js';
import { inCrowd } from './crowd.js';
import { clientContext, TlsConnection } from './https.js';

export interface EstServer {
  url: string;
  /** Of the HTTPS port, as PEM. */
  tlsRoot: string;
  ca: Certificate;
}

/** First enrollments by password, each on a TLS connection of its own. Every reply is verified. */
export async function estEnrollments(
  server: EstServer,
  count: number,
  curve?: string,
): Promise<Turn> {
  const trust = clientContext(server.tlsRoot, curve);
  const basic = Buffer.from(`${CREDENTIAL.name}:${CREDENTIAL.secret}`).toString('base64');
  const headers = { authorization: `Basic ${basic}` };
  const applicants = await newApplicants(count);
  const requests = await inCrowd(applicants, async (applicant) => {
    const bytes = Buffer.from((await csrFor(applicant, DEFAULT_BEHAVIOUR)).toString('base64'));
    return {
      url: `${server.url}/simpleenroll`,
      headers,
      body: { type: 'application/pkcs10', bytes },
    };
  });
  let replies: HttpReply[] = [];
  return {
    async run() {
      replies = await inCrowd(requests, (request) => {
        const connection = new TlsConnection(trust);
        return connection.send(request).finally(() => connection.close());
      });
      return count;
    },
    check() {
      for (const [index, applicant] of applicants.entries()) {
        const reply = replies[index];
        ok(reply?.status === 200, `An EST reply is HTTP ${reply?.status}: ${String(reply?.body)}`);
        checkIssued(ownCertificate(certificatesIn(reply), applicant), applicant, server.ca);
      }
    },
  };
}

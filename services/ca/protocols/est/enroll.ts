// simpleenroll and simplereenroll. EST has no transactions and no poll: a client that was told to
// wait, or that got no reply, sends its request again.
import { toPkilabError } from '../../../../lib/base/errors.js';
import type { EstEnrollment, EstOutcome } from '../../../../lib/contract/est.js';
import {
  parseCertificateRequest,
  verifyCertificateRequest,
  type CertificateRequest,
} from '../../../../lib/pkix/certificate-request.js';
import { change, type Ca, type Change } from '../../context.js';
import { FirstSight } from '../../enrollment/certificates.js';
import { enrollIn } from '../../enrollment/enroll.js';
import { recordRefusal } from '../../enrollment/refusals.js';
import { outcomeOf } from '../../enrollment/types.js';
import { recordOnFirstSight } from '../../imported/first-sight.js';
import type { Template } from '../../issuance/policy.js';
import { chooseAuthorization, PasswordWanted } from './authorization.js';
import { isName } from './basic.js';
import { inEstWords, rewordError } from './wording.js';

export async function enrollByEst(ca: Ca, request: EstEnrollment): Promise<EstOutcome> {
  const csr = parseCertificateRequest(request.csr);
  try {
    const { result, authorizedBy } = await enroll(ca, request, templateOf(csr));
    const outcome = outcomeOf(result);
    return { outcome: { ...outcome, warnings: outcome.warnings.map(inEstWords) }, authorizedBy };
  } catch (thrown) {
    const error = rewordError(toPkilabError(thrown));
    if (thrown instanceof PasswordWanted) throw error;
    const { authority, source, basic } = request;
    const reference = basic && isName(basic.user) ? basic.user : undefined;
    const clues = { authority, source, reference, subject: csr.subject, altNames: csr.altNames };
    throw await recordRefusal(ca, { ...clues, protocol: 'est' }, error);
  }
}

/** Its challengePassword is left alone. In EST that is tls-unique, which TLS 1.3 and proxies lack. */
function templateOf(csr: CertificateRequest): Template {
  const { subject, altNames, publicKey } = csr;
  return { subject, altNames, publicKey, digest: verifyCertificateRequest(csr) };
}

/** A certificate from before an import costs a second try, so that no other costs a look-up. */
async function enroll(ca: Ca, request: EstEnrollment, template: Template) {
  const attempt = () => change(ca, 'est', (each) => authorizeAndEnroll(each, request, template));
  try {
    return await attempt();
  } catch (error) {
    if (!(error instanceof FirstSight)) throw error;
    await recordOnFirstSight(ca, 'est', error.certificate);
    return attempt();
  }
}

async function authorizeAndEnroll(change: Change, request: EstEnrollment, template: Template) {
  const { authority, operation, delivery, source, path } = request;
  const { authorization, authorizedBy } = await chooseAuthorization(change, request, template);
  const result = await enrollIn(change, {
    authority,
    protocol: 'est',
    // Not the request's bytes, since a retry may be signed afresh. The operation keeps a renewal by
    // password from passing for a retry of the first enrollment.
    transactionId: `${operation} ${template.publicKey.hash.toString('hex')}`,
    template,
    authorization,
    awaitsConfirmation: false,
    delivery,
    arrival: { source, path },
  });
  return { result, authorizedBy };
}

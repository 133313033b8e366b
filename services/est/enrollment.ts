// simpleenroll and simplereenroll (RFC 7030 §4.2).
import { explain, PkilabError } from '../../lib/base/errors.js';
import type { EnrollmentOutcome } from '../../lib/contract/enrollment.js';
import type { EstAuthority, EstEnrollment } from '../../lib/contract/est.js';
import type { FaultView } from '../../lib/contract/faults.js';
import * as field from '../../lib/contract/fields.js';
import type { CaClient } from '../../lib/contract/index.js';
import { describeHolder } from '../../lib/front-end/decoded-lines.js';
import { outlookUnder } from '../../lib/front-end/delivery.js';
import {
  arrivalOf,
  textReply,
  type DeviceAnswer,
  type DeviceReply,
} from '../../lib/front-end/http.js';
import { unlessLost } from '../../lib/front-end/transport-faults.js';
import { parseCertificateFields } from '../../lib/pkix/certificate.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { TRANSPORT_FAULTS } from '../../lib/protocols/fault-kinds.js';
import type { EstExchange } from './exchange.js';
import { certificatesReply, challengeReply, laterReply, refusalReply } from './replies.js';
import { readBasic, readCsr, type Csr } from './request.js';

export async function enroll(
  ca: CaClient,
  exchange: EstExchange,
  authority: EstAuthority,
  operation: EstEnrollment['operation'],
): Promise<DeviceAnswer> {
  const { request } = exchange;
  const basic = readBasic(request);
  const clientCertificates = request.tls?.clientCertificates ?? [];
  if (!basic && clientCertificates.length === 0) return askForPassword(exchange);
  const csr = (exchange.csr = readCsr(request.body));
  const sent = {
    authority: authority.name,
    operation,
    csr: csr.der,
    basic,
    clientCertificates,
    ...arrivalOf(request),
  };

  const fault = authority.mayHaveFault ? await takeFault(ca, sent, csr) : undefined;
  exchange.noteFault(fault);
  const { interruption, spoiler } = await outlookUnder(fault, request);
  if (interruption) return interruption;

  try {
    const delivery = spoiler && { fault: spoiler, warnings: [] };
    const { outcome, authorizedBy } = await ca.enrollByEst({ ...sent, delivery });
    exchange.authorizedBy = authorizedBy;
    return unlessLost(replyTo(exchange, authority, outcome), fault);
  } catch (error) {
    if (!(error instanceof PkilabError)) throw error;
    return unlessLost(exchange.fail(error, refusalReply(error)), fault);
  }
}

/**
 * Many clients send their password only when asked. So the CA does not hear of this request, which
 * neither uses up a fault nor counts as a failed attempt of the device.
 */
function askForPassword(exchange: EstExchange): DeviceReply {
  const message = exchange.request.headers.authorization
    ? 'The Authorization header holds no Basic user name and password.'
    : 'The client sent no password and no certificate, and is asked for a password.';
  const error = new PkilabError('badSecret', message, {
    hint:
      "Use HTTP Basic, with a credential's or device's name and secret, or renew with a client " +
      'certificate. A challenge password in the request does not count.',
  });
  return exchange.fail(error, challengeReply(explain(error)));
}

async function takeFault(
  ca: CaClient,
  { authority, basic, clientCertificates, source, path }: EstEnrollment,
  { subject, altNames }: Csr,
): Promise<FaultView | undefined> {
  const whose = {
    subject,
    altNames,
    serials: serialsOf(clientCertificates),
    reference: field.name.safeParse(basic?.user).data,
  };
  try {
    const query = { authority, source, path, kinds: [...TRANSPORT_FAULTS], ...whose };
    return (await ca.takeFault({ protocol: 'est', ...query })).fault;
  } catch (error) {
    // The names are damaged, and the refusal that follows will say so.
    if (error instanceof PkilabError && error.kind === 'invalid') return undefined;
    throw error;
  }
}

/** A self-signed certificate is often numbered 1, as an imported CA may have numbered a device's. */
function serialsOf([der]: readonly Buffer[]): Buffer[] {
  try {
    const own = der && parseCertificateFields(der);
    return own && !own.issuer.equals(own.subject) ? [own.serial] : [];
  } catch {
    return [];
  }
}

function replyTo(
  exchange: EstExchange,
  authority: EstAuthority,
  { status, certificate, requestId, device, warnings, fault }: EnrollmentOutcome,
): DeviceReply {
  exchange.device = device;
  exchange.warnings.push(...warnings);
  exchange.noteFault(fault);
  if (status === 'pending') {
    exchange.result = { outcome: 'pending', summary: `request ${requestId} is pending` };
    return laterReply(202, authority.retryAfter, `Request ${requestId} is pending. Send it again.`);
  }
  if (!certificate) {
    exchange.result = { outcome: 'failed', summary: 'refused on purpose' };
    return textReply(400, `This refusal is on purpose: fault ${fault?.id}.`);
  }
  const issued = parseCertificateFields(certificate);
  const verb = status === 'repeated' ? 'sent again' : status;
  const summary = `${verb} ${formatSerial(issued.serial)} to ${describeHolder(issued)}`;
  exchange.result = { outcome: 'ok', summary };
  exchange.certificatesSent = [certificate];
  return certificatesReply(authority, [certificate]);
}

// Offers a certificate to a TLS server, and tells from its behaviour what it made of it.
import { formatAddress } from '../../../lib/base/address.js';
import { formatDuration } from '../../../lib/base/duration.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { Attempt } from '../attempt.js';
import { converse, TLS_PORT, type TlsPlan, type Transcript } from './connection.js';

type Finding = Pick<Attempt, 'result' | 'reason' | 'fix'> & { warning?: string };

/** The alerts by which a server turns a client down (RFC 8446 §6.2), with what each suggests. */
const REFUSALS: Record<string, string> = {
  bad_certificate: 'it finds the certificate damaged or badly signed',
  unsupported_certificate: 'the certificate is not for this purpose',
  certificate_revoked: 'it finds the certificate revoked',
  certificate_expired: 'it finds the certificate out of date',
  certificate_unknown: 'it has an objection that it does not name',
  unknown_ca: 'it finds no path to a CA that it trusts',
  access_denied: 'it does not admit this identity',
  decrypt_error: 'a signature does not verify',
  handshake_failure: 'it has an objection that it does not name',
  certificate_required: 'it got no certificate that it can use',
};

const TRUST_FIX =
  "If it should accept this one, check its clock, and that it trusts the specimen's CA for clients and can reach that CA's CRL or responder.";

export async function attemptTls(plan: TlsPlan): Promise<Attempt> {
  let transcript = await converse(plan, true);
  if (alertOf(transcript) === 'no_application_protocol') transcript = await converse(plan, false);
  const { ip, stage, peerCertificates, negotiated, hasAskedForCertificate } = transcript;
  const { warning, ...finding } = interpret(transcript, plan);
  if (stage === 'agreed' || stage === 'established') {
    negotiated.clientCertificate = transcript.hasSentCertificate ? 'sent' : 'not sent';
  }
  const isAnonymous = finding.result === 'accepted' && !hasAskedForCertificate;
  return {
    ...finding,
    ip,
    peerCertificates,
    negotiated,
    isAnonymous,
    warnings: warning ? [warning] : [],
  };
}

function interpret(transcript: Transcript, plan: TlsPlan): Finding {
  const { stage, hasAskedForCertificate, hasSentCertificate } = transcript;
  if (stage === 'connecting') return unreachable(transcript, plan);
  if (stage === 'connected') return beforeAgreement(transcript, plan);

  const finding = afterAgreement(transcript, plan);
  const wasWanted = hasAskedForCertificate || finding.result === 'refused';
  if (!wasWanted || hasSentCertificate || finding.result === 'noAnswer') return finding;
  return {
    result: 'noProposal',
    reason: hasAskedForCertificate
      ? "The server takes no signature that the specimen's key can make, so the specimen was not sent."
      : `${finding.reason} It had not been sent the specimen.`,
    fix: 'Try another kind of key, with --key, and check that the server asks for a client certificate.',
  };
}

function unreachable({ ending }: Transcript, { address, timeout }: TlsPlan): Finding {
  const where = formatAddress({ port: TLS_PORT, ...address });
  const causes: Record<string, string> = {
    ECONNREFUSED: `Nothing listens at ${where}.`,
    ENOTFOUND: `The name ${address.host} does not resolve.`,
  };
  const reason =
    ending instanceof Error
      ? (causes[ending.code ?? ''] ??
        `${where} cannot be reached: ${ending.code ?? ending.message}.`)
      : `${where} did not take the connection within ${formatDuration(timeout)}.`;
  return {
    result: 'noAnswer',
    reason,
    fix: 'Check the address and the port, that the service is on, and that no filter is in the way.',
  };
}

function beforeAgreement(transcript: Transcript, { timeout }: TlsPlan): Finding {
  const alert = alertOf(transcript);
  if (alert) {
    return {
      result: 'noProposal',
      reason: `The server answered the first message with the alert ${alert}.`,
      fix:
        alert === 'unrecognized_name'
          ? 'Give the name that it serves, with --server-name.'
          : 'Check that it has a certificate of its own, and that it allows TLS 1.0 to 1.3 with a usual cipher. If it serves several names, give one with --server-name.',
    };
  }
  refuseMalformed(transcript);
  const what =
    transcript.ending === 'silent'
      ? `said nothing for ${formatDuration(timeout)}`
      : 'closed it without a word';
  return {
    result: 'noAnswer',
    reason: `The server took the connection, and ${what}.`,
    fix: 'Check that this port speaks TLS.',
  };
}

function afterAgreement(transcript: Transcript, { timeout }: TlsPlan): Finding {
  const { ending, stage, speaksHttp, hasSentTicket, hasAskedForCertificate, negotiated } =
    transcript;
  const alert = alertOf(transcript);
  if (alert) return afterAlert(alert, stage);
  refuseMalformed(transcript);
  if (ending === 'spoke') return afterSpeech(transcript);
  if (stage === 'established' && !hasAskedForCertificate) return accepted(transcript);

  // In TLS 1.2 the server finishes last, and so has judged the certificate by then.
  const hasPassedCheck =
    stage === 'established' && (hasSentTicket || negotiated.version !== 'TLSv1.3');
  if (ending === 'closedInTurn' || (ending === 'silent' && hasPassedCheck && !speaksHttp)) {
    return {
      ...accepted(transcript),
      warning:
        'The server raised no objection and answered no request, so only TLS has accepted the specimen.',
    };
  }
  if (ending === 'silent') {
    return {
      result: 'noAnswer',
      reason: `The server was sent the specimen, and gave no verdict within ${formatDuration(timeout)}.`,
      fix: 'It may be waiting for a CRL or an OCSP answer. Allow it longer, with --timeout.',
    };
  }
  return {
    result: 'refused',
    reason: 'The server hung up once it had the specimen, with no alert.',
    fix: TRUST_FIX,
  };
}

function afterAlert(alert: string, stage: Transcript['stage']): Finding {
  const moment = stage === 'established' ? 'after' : 'during';
  const said = `The server sent the alert ${alert} ${moment} the handshake`;
  const meaning = REFUSALS[alert];
  if (meaning) return { result: 'refused', reason: `${said}: ${meaning}.`, fix: TRUST_FIX };
  return {
    result: 'noAnswer',
    reason: `${said}, which is no verdict on the certificate.`,
    fix: "See the server's log.",
  };
}

function afterSpeech(transcript: Transcript): Finding {
  const text = transcript.speech.toString('latin1');
  const [, status] = /^HTTP\/1\.\d (\d{3})/.exec(text) ?? [];
  if (!status) return accepted(transcript);
  transcript.negotiated.httpStatus = status;
  // nginx says 400 with such a page, or 495 and 496 where its own codes are let through.
  const isRefusal =
    ['495', '496'].includes(status) || (status === '400' && /certificate/i.test(text));
  if (isRefusal) {
    const reason = `The server finished the handshake, and then answered HTTP ${status} for the certificate.`;
    return { result: 'refused', reason, fix: TRUST_FIX };
  }
  const mayBeRefusal = transcript.hasAskedForCertificate && ['400', '401', '403'].includes(status);
  const warning = `The server answered HTTP ${status} to "GET /". That may be its way to refuse a certificate.`;
  return { ...accepted(transcript), warning: mayBeRefusal ? warning : undefined };
}

function accepted({ hasAskedForCertificate }: Transcript): Finding {
  return {
    result: 'accepted',
    reason: hasAskedForCertificate
      ? 'The server accepted the specimen.'
      : 'The server took the connection, and asked for no client certificate.',
  };
}

/** Node names an alert only in its error code, such as ERR_SSL_TLSV1_ALERT_UNKNOWN_CA. */
function alertOf({ ending }: Transcript): string | undefined {
  const code = ending instanceof Error ? (ending.code ?? '') : '';
  return /^ERR_SSL_(?:SSLV3|TLSV13?|SSL\/TLS)_(?:ALERT_)?(\w+)$/.exec(code)?.[1]?.toLowerCase();
}

/** Any other error of the TLS library is its objection to what the server sent. */
function refuseMalformed({ ending, stage }: Transcript): void {
  if (!(ending instanceof Error) || !/^(ERR_SSL_|ERR_OSSL_|EPROTO)/.test(ending.code ?? '')) return;
  const { reason = ending.message } = ending as { reason?: string };
  throw new PkilabError('malformed', `The server's reply is not sound TLS: ${reason}.`, {
    hint:
      stage === 'connected'
        ? 'Check that this port speaks TLS, and not plain HTTP or another protocol.'
        : "See the server's log.",
    cause: ending,
  });
}

// A request and its reply for people. Only fields that are known to be harmless are shown.
import { readJws, type Jws } from '../../lib/acme/jws.js';
import * as payloads from '../../lib/acme/payloads.js';
import type { AcmeOutcome, AcmeResource } from '../../lib/contract/acme.js';
import {
  certificateLines,
  filled,
  requestLines,
  type Line,
} from '../../lib/front-end/decoded-lines.js';
import type { DecodedField } from '../../lib/front-end/exchange.js';
import { formatAltName } from '../../lib/pkix/alt-names.js';
import {
  parseCertificateRequest,
  type CertificateRequest,
} from '../../lib/pkix/certificate-request.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { reasonOfCode } from '../../lib/pkix/revocation-reasons.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { OPEN_RESOURCES, type Target } from './paths.js';
import { errorOf, problemOf } from './problems.js';

const { readPayload } = payloads;

/** A request, read as far as it can be. */
export interface Contents {
  resource: AcmeResource;
  jws?: Jws;
  csr?: CertificateRequest;
  isRead: boolean;
  /** The MAC of a binding, against which secrets can be tried, or a challenge password. */
  holdsSecret: boolean;
  algorithms: string[];
}

export function lookInto(resource: AcmeResource, body: Buffer): Contents {
  const jws = OPEN_RESOURCES.includes(resource) ? undefined : orNothing(() => readJws(body));
  if (!jws) return { resource, isRead: false, holdsSecret: false, algorithms: [] };
  const csr =
    resource === 'finalize'
      ? orNothing(() =>
          parseCertificateRequest(fromBase64(readPayload(payloads.Finalization, jws).csr)),
        )
      : undefined;
  const holdsSecret = hasBinding(jws) || csr?.challengePassword !== undefined;
  const algorithms = [jws.header.alg, ...(csr ? [csr.publicKey.label] : [])];
  return { resource, jws, csr, isRead: true, holdsSecret, algorithms };
}

/** Clients send their binding again in an update of the account. */
function hasBinding({ payload }: Jws): boolean {
  return payload.includes('externalAccountBinding');
}

export function decodedRequest({ resource, jws, csr }: Contents): DecodedField[] {
  if (!jws) return [];
  const { alg, url, nonce, kid, jwk } = jws.header;
  return filled([
    ['Algorithm', alg],
    ['URL', url],
    ['Nonce', nonce],
    ['Account', kid],
    ['Key type', typeof jwk?.kty === 'string' ? jwk.kty : undefined],
    ['Payload', jws.payload.length === 0 ? 'none (POST-as-GET)' : undefined],
    ...(orNothing(() => payloadLines(resource, jws)) ?? []),
    ...((csr && orNothing(() => requestLines(csr))) ?? []),
  ]);
}

function payloadLines(resource: AcmeResource, jws: Jws): Line[] {
  if (resource === 'new-order') {
    const { identifiers, replaces, notBefore, notAfter } = readPayload(payloads.NewOrder, jws);
    return [
      ...identifiers.map(({ type, value }): Line => ['Identifier', `${type}:${value}`]),
      ['Replaces', replaces ?? undefined],
      ['Not before', notBefore ?? undefined],
      ['Not after', notAfter ?? undefined],
    ];
  }
  if (resource === 'revoke-cert') {
    const { certificate, reason } = readPayload(payloads.Revocation, jws);
    return [
      ['Serial', formatSerial(parseCertificate(fromBase64(certificate)).serial)],
      ['Reason', reasonOfCode(reason ?? 0) ?? String(reason)],
    ];
  }
  const { contact, status } = readPayload(payloads.AccountUpdate, jws);
  return [
    ['Contact', contact?.join(', ')],
    ['Status', status ?? undefined],
    // People confuse the two halves of a binding, so its key identifier may be a secret too.
    ['Binding', hasBinding(jws) ? 'sent (never shown)' : undefined],
  ];
}

export function decodedReply({ index }: Target, outcome: AcmeOutcome | undefined): DecodedField[] {
  if (!outcome || outcome.interruption) return [];
  const { refusal, fault, account, order, serial, window, chain } = outcome;
  const challenge = index === undefined ? undefined : order?.authorizations[index]?.challenge;
  return filled([
    ['Problem', refusal && problemOf(errorOf(refusal), fault?.failInfo).type],
    ['Account', account && `${account.id}, ${account.status}`],
    ['Bound to', account?.boundTo],
    ['Order', order && `${order.id}, ${order.status}`],
    ...(order?.authorizations ?? []).map((each): Line => [formatAltName(each), each.status]),
    ['Challenge', challenge && `http-01, ${challenge.status}`],
    ['Token', challenge?.token],
    ...(challenge?.trail ?? []).map((step): Line => ['Fetched from', step]),
    ['Serial', serial],
    ...(chain ?? []).flatMap((der) => certificateLines(parseCertificate(der))),
    ['Window', window && `${window.start} to ${window.end}`],
  ]);
}

function fromBase64(text: string): Buffer {
  return Buffer.from(text, 'base64url');
}

/** What cannot be read is left out, and the CA's refusal says what is wrong with it. */
function orNothing<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

// A PKIOperation from start to end: read the pkiMessage, open it, ask the CA, and encode the reply.
import { isCiscoShaped } from '../../lib/base/cisco.js';
import { PkilabError, toPkilabError } from '../../lib/base/errors.js';
import { describeHolder } from '../../lib/front-end/decoded-lines.js';
import type { Delivery, EnrollmentOutcome } from '../../lib/contract/enrollment.js';
import type { ScepAddressee } from '../../lib/contract/scep.js';
import { outlookUnder } from '../../lib/front-end/delivery.js';
import { arrivalOf, type DeviceAnswer } from '../../lib/front-end/http.js';
import { unlessLost } from '../../lib/front-end/transport-faults.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { CIPHERS } from '../../lib/pkix/cms/ciphers.js';
import { readEnvelope, type Envelope } from '../../lib/pkix/cms/enveloped-data.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import { formatName } from '../../lib/pkix/names.js';
import { decodeBase64Message } from '../../lib/pkix/scep/base64.js';
import { readPkiMessage, type PkiMessage } from '../../lib/pkix/scep/message.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { SCEP } from '../../lib/protocols/scep.js';
import { failure, type CertRep } from './cert-rep.js';
import { blameUrl, type ScepContext } from './context.js';
import { messageFault } from './faults.js';
import { fetchCertificate, fetchCrl } from './get-cert.js';
import { refuse } from './refusal.js';
import { encodeReply } from './reply.js';
import { openMessage, type CertPoll, type PkcsReq, type ScepRequest } from './request.js';
import { messageAsSent } from './route.js';

const SUMMARIES = {
  issued: (serial: string, holder: string) => `issued ${serial} to ${holder}`,
  renewed: (serial: string, holder: string) => `renewed ${holder} with ${serial}`,
  repeated: (serial: string, holder: string) => `sent ${serial} to ${holder}, issued before`,
};

/**
 * Once the message can be read, every refusal is a signed FAILURE. What is thrown from here becomes
 * an HTTP error.
 */
export async function pkiOperation(context: ScepContext): Promise<DeviceAnswer> {
  const { exchange } = context;
  const message = (exchange.parsed.message = readMessage(context));
  const envelope = attempt(() => (exchange.parsed.envelope = readEnvelopeOf(message)));
  const addressee = await findAddressee(context, exchange.parsed.envelope);
  exchange.authority = addressee.authority;
  exchange.warnings.push(...addressee.warnings);
  const request = attempt(() => openMessage(context, message, envelope, addressee));

  const fault = await messageFault(context, addressee, request);
  const { interruption, spoiler } = await outlookUnder(fault, context.http);
  if (interruption) return interruption;

  try {
    if (request instanceof PkilabError) throw request;
    exchange.certRep = await askCa(context, addressee, request, spoiler);
  } catch (thrown) {
    exchange.certRep = refuse(exchange, message, toPkilabError(thrown));
  }

  const opened = request instanceof PkilabError ? undefined : request;
  const body = await encodeReply(context, { message, addressee, opened }, exchange.certRep, fault);
  return unlessLost({ status: 200, contentType: 'application/x-pki-message', body }, fault);
}

function readMessage(context: ScepContext): PkiMessage {
  const bytes = (context.exchange.parsed.bytes = messageBytes(context));
  try {
    return readPkiMessage(bytes);
  } catch (thrown) {
    const byGet = context.http.body.length === 0;
    const suspect = byGet ? 'A proxy may have cut the URL short. Otherwise check' : 'Check';
    throw toPkilabError(thrown).with({
      layer: 'cms',
      hint: `${suspect} that the client speaks SCEP; one that enrolls with cmpv2 needs /cmp/CA.`,
    });
  }
}

/** Whatever the method and Content-Type: DER or base64 in the body, or base64 in the query. */
function messageBytes({ http, route }: ScepContext): Buffer {
  if (http.body[0] === Tag.sequence) return http.body;
  const text = messageAsSent(http, route).toString('latin1');
  if (text) return decodeBase64Message(text);
  throw new PkilabError('malformed', 'PKIOperation came with no message.', {
    layer: 'http',
    hint: 'Send it as the body of a POST, or in base64 as the message parameter of a GET.',
  });
}

function readEnvelopeOf({ content }: PkiMessage): Envelope {
  try {
    return readEnvelope(content);
  } catch (thrown) {
    const error = toPkilabError(thrown);
    throw error.with({
      layer: 'envelope',
      hint: error.hint ?? 'The client must encrypt its request to the certificate from GetCACert.',
    });
  }
}

function findAddressee({ ca, route }: ScepContext, envelope?: Envelope): Promise<ScepAddressee> {
  const recipients = (envelope?.recipients ?? []).map(({ id, ...key }) => ({ ...id, ...key }));
  const keySize = envelope && CIPHERS[envelope.cipher].keySize;
  return ca.unwrapScepKey({ authority: route.authority, recipients, keySize }).catch(blameUrl);
}

/** Holds a failure back until there is somebody to sign the refusal. */
function attempt<Value>(read: () => Value): Value | PkilabError {
  try {
    return read();
  } catch (thrown) {
    return toPkilabError(thrown);
  }
}

async function askCa(
  context: ScepContext,
  addressee: ScepAddressee,
  request: ScepRequest,
  spoiler: Delivery['fault'],
): Promise<CertRep> {
  const { subject } = request.kind === 'enroll' ? request.csr : request.signer;
  const warnings = [...context.exchange.warnings, ...rolloverWarnings(addressee, subject)];
  const delivery = { fault: spoiler, warnings };
  switch (request.kind) {
    case 'enroll':
      return certRepFor(context, addressee, await enroll(context, addressee, request, delivery));
    case 'poll':
      return certRepFor(context, addressee, await poll(context, addressee, request, delivery));
    case 'certificate':
      return fetchCertificate(context, addressee, request);
    case 'crl':
      return fetchCrl(context, addressee, request);
  }
}

function enroll(
  { ca, http }: ScepContext,
  { authority }: ScepAddressee,
  { csr, digest, signer, transactionId }: PkcsReq,
  delivery: Delivery,
): Promise<EnrollmentOutcome> {
  return ca.enroll({
    authority,
    protocol: 'scep',
    transactionId,
    subject: csr.subject,
    altNames: csr.altNames,
    publicKey: csr.publicKey.spki,
    digest,
    proof: {
      // Clients that have no password send an empty one.
      secret: csr.challengePassword || undefined,
      source: http.source,
      signerCertificate: signer.der,
    },
    path: arrivalOf(http).path,
    delivery,
  });
}

function poll(
  { ca }: ScepContext,
  { authority }: ScepAddressee,
  { signer, transactionId }: CertPoll,
  delivery: Delivery,
): Promise<EnrollmentOutcome> {
  const signerKey = signer.publicKey.spki;
  return ca.pollEnrollment({ authority, protocol: 'scep', transactionId, signerKey, delivery });
}

function certRepFor(
  { exchange }: ScepContext,
  addressee: ScepAddressee,
  { status, certificate, requestId, device, warnings, fault }: EnrollmentOutcome,
): CertRep {
  exchange.device = device ?? exchange.device;
  exchange.warnings.push(...warnings);
  if (fault) exchange.noteFault(fault);

  if (status === 'pending') {
    exchange.keepWaiting(`request ${requestId} is pending`);
    return { status: 'PENDING' };
  }
  if (status === 'rejected') {
    const failInfo = SCEP.failInfos.find((each) => each === fault?.failInfo) ?? 'badRequest';
    exchange.failOnPurpose(`refused on purpose, with ${failInfo}`);
    return failure(failInfo, `This refusal is on purpose: fault ${fault?.id}.`);
  }
  if (!certificate) throw new Error(`the CA answered "${status}" with no certificate`);

  const issued = parseCertificate(certificate);
  exchange.warnings.push(...rolloverWarnings(addressee, issued.subject));
  const certificates = [certificate, ...addressee.includedCertificates];
  exchange.succeed(
    SUMMARIES[status](formatSerial(issued.serial), describeHolder(issued)),
    certificates,
  );
  return { status: 'SUCCESS', certificates, crls: [] };
}

function rolloverWarnings({ authority, issuer }: ScepAddressee, subject: Buffer): string[] {
  if (issuer === authority) return [];
  const holder = isCiscoShaped(formatName(subject)) ? 'trustpoint' : 'ca-profile';
  return [
    `The device still encrypts to "${authority}", which has rolled over. To verify its new ` +
      `certificate it needs a ${holder} for "${issuer}".`,
  ];
}

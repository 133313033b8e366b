import { encodeSignatureAlgorithm } from '../../../lib/pkix/algorithms.js';
import { encodeConfirmation, hashCertificate } from '../../../lib/pkix/cmp/confirmation.js';
import { readEnrollmentReply } from '../../../lib/pkix/cmp/enrollment-reply.js';
import { FIRST_REQUEST_ID, signCrmfRequest } from '../../../lib/pkix/cmp/enrollment-request.js';
import {
  directoryName,
  encodeHeader,
  IMPLICIT_CONFIRM,
  type Header,
} from '../../../lib/pkix/cmp/header.js';
import { encodeInfoList, InfoType } from '../../../lib/pkix/cmp/information.js';
import {
  encodeBody,
  encodeMessage,
  parseMessage,
  type BodyType,
} from '../../../lib/pkix/cmp/message.js';
import { encodePollRequest } from '../../../lib/pkix/cmp/polling.js';
import { macProtector, signatureProtector } from '../../../lib/pkix/cmp/protection.js';
import { encodeRevocationRequest, readRevocationReply } from '../../../lib/pkix/cmp/revocation.js';
import { encodeError, readError } from '../../../lib/pkix/cmp/status.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import * as der from '../../../lib/pkix/der/writer.js';
import { EMPTY_NAME } from '../../../lib/pkix/names.js';
import type { Signer } from '../../../lib/pkix/signatures.js';
import type { Holder, Secret } from '../cast.js';
import type { HttpReply } from '../connection.js';
import type { Entitlement, Input, Target, Workbench } from '../target.js';
import { pkcs10, templateOf, unsigning } from './pkcs10.js';

/** A secret, or a certificate to sign with. */
type Sender = Secret | Holder;

interface Attempt {
  type: BodyType;
  content: Buffer;
  sender: Sender;
  header?: Partial<Header>;
  entitlement?: Entitlement;
}

export const cmp: Target = {
  name: 'cmp',
  layers: {
    message: 45,
    header: 45,
    'signed request': 15,
    request: 60,
    query: 25,
    'follow-up': 10,
  },
  async build(bench) {
    const { layer } = bench;
    if (layer === 'query') return inputOf(bench, query(bench));
    return inputOf(bench, await (layer === 'follow-up' ? followUp(bench) : anyEnrollment(bench)));
  },
};

const certificateOf = (sender: Sender) => ('reference' in sender ? undefined : sender.certificate);

function anyEnrollment(bench: Workbench) {
  const { cast, dice, layer } = bench;
  const entitled = [cast.secret, cast.secret, cast.secret, cast.holder];
  const unentitled = [
    dice.pick([{ ...cast.secret, value: 'not-the-secret' }, cast.foreigner.secret]),
    dice.pick([cast.revoked, cast.newcomer, cast.impostor, cast.foreigner.holder]),
  ];
  const header = dice.oneIn(2) ? { generalInfo: [IMPLICIT_CONFIRM] } : {};
  return enrollment(bench, dice.pick(layer ? [...entitled, ...unentitled] : entitled), header);
}

async function enrollment(bench: Workbench, sender: Sender, header: Attempt['header']) {
  const { cast, dice, layer } = bench;
  const renewed = certificateOf(sender);
  const type = dice.pick<BodyType>(renewed ? ['kur', 'cr'] : ['ir', 'ir', 'p10cr']);
  const signer = dice.pick(cast.requestSigners);
  const template = { ...templateOf(bench, renewed), oldCertificate: renewed };
  const content = await (type === 'p10cr' ? pkcs10 : crmf)(bench, template, signer);

  const subject = layer === 'request' && !renewed ? undefined : template.subject;
  const isEntitled = sender === cast.secret || sender === cast.holder;
  const entitlement = isEntitled ? { key: signer.publicKey, subject } : undefined;
  return { type, content, sender, header, entitlement };
}

async function crmf({ at }: Workbench, template: ReturnType<typeof templateOf>, signer: Signer) {
  const unsigned = await signCrmfRequest(template, unsigning(signer), 'sha256');
  const request = at('request', decode(unsigned).inner().children()[0].bytes);
  const proof = der.tagged(
    1,
    encodeSignatureAlgorithm(signer.publicKey.type, 'sha256'),
    der.bitString(await signer.sign(request, 'sha256')),
  );
  return at('signed request', der.sequence(der.sequence(request, proof)));
}

/** A genm, or an rr for a certificate that is not the sender's. */
function query({ cast, dice, at }: Workbench): Attempt {
  const sender = dice.pick([cast.secret, cast.holder]);
  if (dice.oneIn(2)) {
    const { issuer, serial } = cast.bystander.certificate;
    const certificate = { issuer, serial };
    const request = { certificate, reason: 'superseded', invalidSince: new Date(0) } as const;
    return { type: 'rr', content: at('query', encodeRevocationRequest(request)), sender };
  }
  const wanted = [
    { type: dice.pick(Object.values(InfoType)) },
    { type: InfoType.rootCaCert, value: dice.oneIn(4) ? cast.ca.der : undefined },
  ];
  return { type: 'genm', content: at('query', encodeInfoList(wanted)), sender };
}

/** The second message of a transaction that a sound request has opened. */
async function followUp(bench: Workbench): Promise<Attempt> {
  const { cast, dice, at } = bench;
  const transactionId = dice.bytes(16);
  const first = await enrollment(bench, cast.secret, { transactionId });
  const { certificate, reply, outcome } = await bench.send(await inputOf(bench, first));
  if (!certificate) throw new Error(`A sound ${first.type} was refused with ${outcome}.`);

  const confirmation = encodeConfirmation({
    certificateHash: hashCertificate(certificate),
    requestId: FIRST_REQUEST_ID,
    status: { status: dice.pick(['accepted', 'rejection'] as const), text: 'why' },
  });
  const [type, content] = dice.pick<[BodyType, Buffer]>([
    ['certConf', confirmation],
    ['certConf', confirmation],
    ['pollReq', encodePollRequest(FIRST_REQUEST_ID)],
    ['error', encodeError({ status: 'rejection', text: 'why', failInfo: ['badRequest'] })],
  ]);
  const header = { transactionId, recipientNonce: parseMessage(reply!).header.senderNonce };
  return { ...first, type, content: at('follow-up', content), header };
}

async function inputOf({ cast, dice, at }: Workbench, attempt: Attempt): Promise<Input> {
  const { sender, entitlement } = attempt;
  const certificate = certificateOf(sender);
  const scheme = dice.pick(['PBM', 'PBM', 'PBMAC1'] as const);
  const mac = { scheme, iterations: 2, digest: 'sha256', mac: 'sha256', keyBytes: 32 } as const;
  const protector =
    'reference' in sender
      ? await macProtector(sender.value, { ...mac, salt: dice.bytes(16) })
      : signatureProtector(sender.signer, 'sha256');
  const soundHeader = encodeHeader({
    version: 2,
    sender: directoryName(certificate?.subject ?? EMPTY_NAME),
    recipient: directoryName(certificate?.issuer ?? EMPTY_NAME),
    time: new Date(),
    protectionAlgorithm: protector.algorithm,
    senderKeyId: 'reference' in sender ? Buffer.from(sender.reference) : undefined,
    transactionId: dice.bytes(16),
    senderNonce: dice.bytes(16),
    ...attempt.header,
  });
  const header = at('header', soundHeader);
  const body = encodeBody(attempt.type, attempt.content);
  const protection = await protector.protect(der.sequence(header, body));
  const extraCertificates = certificate && [certificate.der];
  const message = at('message', encodeMessage({ header, body, protection, extraCertificates }));
  // Where no authority is named, a foreigner would rightly be served by its own.
  const mustName = sender === cast.foreigner.secret || sender === cast.foreigner.holder;
  return {
    port: 'device',
    path: mustName || dice.oneIn(2) ? `/cmp/${cast.authority}` : '/cmp',
    body: message,
    entitlement,
    read,
  };
}

function read({ status, body }: HttpReply) {
  if (status !== 200) return { outcome: `HTTP ${status}` };
  const { type, content } = parseMessage(body);
  const enrolled = ['ip', 'cp', 'kup'].includes(type) ? readEnrollmentReply(content) : undefined;
  const { certificate } = enrolled ?? {};
  if (certificate) return { outcome: 'issued', certificate, reply: body };

  let verdict = enrolled?.status;
  if (type === 'error') verdict = readError(content);
  if (type === 'rp') verdict = readRevocationReply(content);
  if (verdict?.failInfo?.includes('systemFailure')) throw new Error('CMP answered systemFailure.');
  return { outcome: verdict?.failInfo?.join() ?? 'answered' };
}

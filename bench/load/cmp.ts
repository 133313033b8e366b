import { ok } from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import { encodeConfirmation, hashCertificate } from '../../lib/pkix/cmp/confirmation.js';
import { readEnrollmentReply } from '../../lib/pkix/cmp/enrollment-reply.js';
import { FIRST_REQUEST_ID, signCrmfRequest } from '../../lib/pkix/cmp/enrollment-request.js';
import { directoryName, NONCE_BYTES } from '../../lib/pkix/cmp/header.js';
import {
  CMP_CONTENT_TYPE,
  encodeBody,
  parseMessage,
  type Message,
} from '../../lib/pkix/cmp/message.js';
import {
  encodeProtectedMessage,
  isProtectedBySecret,
  macProtector,
} from '../../lib/pkix/cmp/protection.js';
import { formatStatus, readError } from '../../lib/pkix/cmp/status.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { requestedExtensions, type EnrollmentRequest } from '../../simulator/enrollment/client.js';
import type { Turn } from '../turns.js';
import { checkIssued, CREDENTIAL, newApplicants } from './applicants.js';
import { inCrowd } from './crowd.js';
import { withConnection, type Connection } from './http.js';

/** As `openssl cmp` protects a request. */
const MAC = { scheme: 'PBM', iterations: 500, digest: 'sha256', mac: 'sha1' } as const;

export interface CmpServer {
  port: number;
  path: string;
  ca: Certificate;
  /** For a mock, which has one certificate to give: the device that it is for. */
  onlyDevice?: EnrollmentRequest;
}

/** An ir and its certConf on one connection. The certConf can only be made once the ip has come. */
export async function cmpEnrollments(server: CmpServer, count: number): Promise<Turn> {
  const enrollments = server.onlyDevice
    ? Array<EnrollmentRequest>(count).fill(server.onlyDevice)
    : await newApplicants(count);
  const transactions = await inCrowd(enrollments, (enrollment) => prepare(enrollment, server));
  return {
    async run() {
      await inCrowd(transactions, ({ run }) => withConnection(server.port, run));
      return count;
    },
    async check() {
      await inCrowd(transactions, ({ check }) => check());
    },
  };
}

async function prepare(enrollment: EnrollmentRequest, { ca, path }: CmpServer) {
  const protector = await macProtector(CREDENTIAL.secret, { ...MAC, salt: randomBytes(16) });
  const header = {
    version: 2,
    sender: directoryName(enrollment.subject),
    recipient: directoryName(ca.subject),
    senderKeyId: Buffer.from(CREDENTIAL.name),
    transactionId: randomBytes(NONCE_BYTES),
  };
  const encode = (body: Buffer, recipientNonce?: Buffer) => {
    const nonces = { senderNonce: randomBytes(NONCE_BYTES), recipientNonce };
    const message = { header: { ...header, ...nonces }, body, extraCertificates: [] };
    return encodeProtectedMessage(message, protector);
  };
  const template = { subject: enrollment.subject, extensions: requestedExtensions(enrollment) };
  const request = await signCrmfRequest(template, softwareSigner(enrollment.privateKey), 'sha256');
  const ir = await encode(encodeBody('ir', request));
  const replies: Message[] = [];

  const run = async (connection: Connection) => {
    const send = async (bytes: Buffer) =>
      parseMessage(await connection.fetch({ path, body: { type: CMP_CONTENT_TYPE, bytes } }));
    const ip = await send(ir);
    const confirmation = encodeConfirmation({
      certificateHash: hashCertificate(certificateIn(ip)),
      requestId: FIRST_REQUEST_ID,
      status: { status: 'accepted' },
    });
    const certConf = await encode(encodeBody('certConf', confirmation), ip.header.senderNonce);
    replies.push(ip, await send(certConf));
  };

  const check = async () => {
    const [ip, last] = replies;
    ok(ip && last?.type === 'pkiConf', `A certConf was answered by ${last?.type}.`);
    checkIssued(parseCertificate(certificateIn(ip)), enrollment, ca);
    for (const reply of replies) {
      ok(reply.header.transactionId?.equals(header.transactionId), 'A reply is for another.');
      ok(await isProtectedBySecret(reply, CREDENTIAL.secret), 'A reply has a wrong MAC.');
    }
  };
  return { run, check };
}

function certificateIn({ type, content }: Message): Buffer {
  if (type === 'error') throw new Error(`An ir was refused: ${formatStatus(readError(content))}`);
  const { certificate, status } = readEnrollmentReply(content);
  if (!certificate) throw new Error(`An ir was refused: ${formatStatus(status)}`);
  return certificate;
}

// A small CMP client on our own codecs: quick, and able to send what a real client would not.
import { randomBytes, type KeyObject } from 'node:crypto';
import { altNamesFromLists, encodeAltNames, type AltNameLists } from '../../lib/pkix/alt-names.js';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import { encodeConfirmation, hashCertificate } from '../../lib/pkix/cmp/confirmation.js';
import { readEnrollmentReply } from '../../lib/pkix/cmp/enrollment-reply.js';
import { FIRST_REQUEST_ID, signCrmfRequest } from '../../lib/pkix/cmp/enrollment-request.js';
import { directoryName, IMPLICIT_CONFIRM, type Header } from '../../lib/pkix/cmp/header.js';
import type { MacParameters } from '../../lib/pkix/cmp/mac.js';
import {
  CMP_CONTENT_TYPE,
  encodeBody,
  parseMessage,
  type BodyType,
} from '../../lib/pkix/cmp/message.js';
import { encodePollRequest } from '../../lib/pkix/cmp/polling.js';
import {
  encodeProtectedMessage,
  macProtector,
  signatureProtector,
} from '../../lib/pkix/cmp/protection.js';
import { readRevocationReply } from '../../lib/pkix/cmp/revocation.js';
import { formatStatus, readError, type StatusInfo } from '../../lib/pkix/cmp/status.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { EMPTY_NAME } from '../../lib/pkix/names.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';

export interface Secret {
  reference: string;
  secret: string;
  /** In place of OpenSSL's defaults. */
  mac?: Partial<MacParameters>;
}

/** A certificate with its key. */
export interface Held {
  certificate: Certificate;
  key: KeyObject;
  /** What to send as extraCerts. The certificate itself unless given. */
  extraCertificates?: Buffer[];
}

export interface Asked extends AltNameLists {
  subject?: string;
  /** A new P-256 key unless given. */
  key?: KeyObject;
  implicitConfirm?: boolean;
}

export type CmpReply = ReturnType<typeof readReply>;

export function readReply(bytes: Buffer) {
  const message = parseMessage(bytes);
  const { type, content } = message;
  const enrollment = ['ip', 'cp', 'kup'].includes(type) ? readEnrollmentReply(content) : undefined;
  let status = enrollment?.status;
  if (type === 'error') status = readError(content);
  if (type === 'rp') status = readRevocationReply(content);
  const certificate = enrollment?.certificate && parseCertificate(enrollment.certificate);
  const serial = certificate && formatSerial(certificate.serial);
  return { ...message, bytes, status, failInfo: status?.failInfo?.join(), certificate, serial };
}

/** Throws unless the answer is a CMP message. */
export async function postCmp(url: string, body: Buffer) {
  const headers = { 'content-type': CMP_CONTENT_TYPE };
  const response = await fetch(url, { method: 'POST', headers, body: new Uint8Array(body) });
  if (response.status !== 200) throw new Error(`HTTP ${response.status}: ${await response.text()}`);
  return readReply(Buffer.from(await response.arrayBuffer()));
}

/** One transaction, step by step. Change `url` or `sender` between steps to move it elsewhere. */
export class CmpTransaction {
  id: Buffer = randomBytes(16);
  /** The last reply that was not an error. */
  last?: CmpReply;
  /** The last message sent, for sending again. */
  sent?: Buffer;
  key?: KeyObject;
  certificate?: Certificate;

  constructor(
    public url: string,
    public sender: Secret | Held,
  ) {}

  async build(type: BodyType, content: Buffer, changes: Partial<Header> = {}) {
    const { sender } = this;
    const isSigned = 'certificate' in sender;
    const header = {
      version: 2,
      sender: directoryName(isSigned ? sender.certificate.subject : EMPTY_NAME),
      recipient: directoryName(EMPTY_NAME),
      senderKeyId: isSigned ? undefined : Buffer.from(sender.reference),
      transactionId: this.id,
      senderNonce: randomBytes(16),
      recipientNonce: this.last?.header.senderNonce,
      ...changes,
    };
    const extraCertificates = isSigned
      ? (sender.extraCertificates ?? [sender.certificate.der])
      : [];
    const body = encodeBody(type, content);
    return encodeProtectedMessage({ header, body, extraCertificates }, await protectorOf(sender));
  }

  async buildRequest(type: 'ir' | 'cr' | 'kur', asked: Asked = {}, changes: Partial<Header> = {}) {
    this.key = asked.key ?? (await generatePrivateKey('ec-p256'));
    const altNames = encodeAltNames(altNamesFromLists(asked));
    const template = {
      subject: asked.subject === undefined ? undefined : parseNameText(asked.subject),
      extensions: altNames && [{ oid: '2.5.29.17', critical: false, value: altNames }],
      oldCertificate: 'certificate' in this.sender ? this.sender.certificate : undefined,
    };
    const content = await signCrmfRequest(template, softwareSigner(this.key), 'sha256');
    const generalInfo = asked.implicitConfirm ? [IMPLICIT_CONFIRM] : undefined;
    return this.build(type, content, { generalInfo, ...changes });
  }

  async post(message: Buffer) {
    this.sent = message;
    const reply = await postCmp(this.url, message);
    if (reply.type !== 'error' && reply.type !== 'pkiConf') this.last = reply;
    this.certificate = reply.certificate ?? this.certificate;
    return reply;
  }

  async send(type: BodyType, content: Buffer, changes?: Partial<Header>) {
    return this.post(await this.build(type, content, changes));
  }

  async request(type: 'ir' | 'cr' | 'kur', asked?: Asked, changes?: Partial<Header>) {
    return this.post(await this.buildRequest(type, asked, changes));
  }

  poll(changes?: Partial<Header>) {
    return this.send('pollReq', encodePollRequest(FIRST_REQUEST_ID), changes);
  }

  confirm(status: StatusInfo['status'] = 'accepted', changes?: Partial<Header>) {
    const certificateHash = hashCertificate(this.certificate!.der);
    const confirmation = { certificateHash, requestId: FIRST_REQUEST_ID, status: { status } };
    return this.send('certConf', encodeConfirmation(confirmation), changes);
  }

  /** The whole transaction. Throws, with the server's words, unless it ends with a certificate. */
  async complete(type: 'ir' | 'cr' | 'kur', asked: Asked = {}) {
    const reply = await this.request(type, asked);
    if (!reply.certificate) throw new Error(formatStatus(reply.status!));
    const end = asked.implicitConfirm ? reply : await this.confirm();
    if (end.type === 'error') throw new Error(formatStatus(end.status!));
    return { certificate: reply.certificate, key: this.key!, serial: reply.serial! };
  }
}

async function protectorOf(sender: Secret | Held) {
  if ('certificate' in sender) return signatureProtector(softwareSigner(sender.key), 'sha256');
  const usual = { scheme: 'PBM', iterations: 500, digest: 'sha256', mac: 'sha1', keyBytes: 32 };
  const parameters = { ...usual, salt: randomBytes(16), ...sender.mac } as MacParameters;
  return macProtector(sender.secret, parameters);
}

/** ir and certConf. `url` is such as `${lab.url}/cmp/lab`. */
export function cmpEnroll(url: string, secret: Secret, asked: Asked) {
  return new CmpTransaction(url, secret).complete('ir', asked);
}

/** kur and certConf, with a new key unless one is given. */
export function cmpRenew(url: string, held: Held, asked: Asked = {}) {
  return new CmpTransaction(url, held).complete('kur', asked);
}

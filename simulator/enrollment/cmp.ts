import { SECOND } from '../../lib/base/duration.js';
import { messageOf, PkilabError } from '../../lib/base/errors.js';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import {
  encodeConfirmation,
  hashCertificate,
  impliedDigest,
} from '../../lib/pkix/cmp/confirmation.js';
import { readEnrollmentReply, type EnrollmentReply } from '../../lib/pkix/cmp/enrollment-reply.js';
import { FIRST_REQUEST_ID, signCrmfRequest } from '../../lib/pkix/cmp/enrollment-request.js';
import { ENROLLMENT_REPLIES, type BodyType, type Message } from '../../lib/pkix/cmp/message.js';
import { encodePollRequest, readPollReply } from '../../lib/pkix/cmp/polling.js';
import { isGranted, type StatusInfo } from '../../lib/pkix/cmp/status.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import type { DeviceContext } from '../context.js';
import { digestFor } from '../settings.js';
import { checkCertificate, ownCertificate } from './acceptance.js';
import { requestedExtensions, type EnrollmentClient, type EnrollmentRequest } from './client.js';
import { cmpRefusal, CmpTransaction } from './cmp-transaction.js';

/** RFC 9480 §2.20: only the message that needs it has this version. */
const VERSION_WITH_HASH_ALG = 3;

type Answer = EnrollmentReply & Pick<Message, 'extraCertificates'>;

export class CmpClient implements EnrollmentClient {
  constructor(private readonly device: DeviceContext) {}

  async enroll(enrollment: EnrollmentRequest): Promise<Certificate> {
    const type = enrollment.current ? 'kur' : 'ir';
    const { transaction, reply } = await this.open(type, enrollment);
    const answer = await this.awaitAnswer(transaction, reply, ENROLLMENT_REPLIES[type]);
    if (!isGranted(answer.status)) throw cmpRefusal(answer.status);
    const issued = answer.certificate;
    if (!issued) throw new PkilabError('malformed', 'The CA agreed, but sent no certificate.');

    let certificate: Certificate;
    try {
      certificate = ownCertificate([parseCertificate(issued)], enrollment);
      this.storeCas(answer, enrollment);
      checkCertificate(this.device, certificate, enrollment);
    } catch (error) {
      await this.reject(transaction, issued, error);
      throw error;
    }
    await this.confirm(transaction, issued, { status: 'accepted' });
    return certificate;
  }

  /** A retry is a new transaction, since a server may refuse a transactionID that it has seen. */
  private async open(type: 'ir' | 'kur', enrollment: EnrollmentRequest) {
    const { device } = this;
    const template = {
      subject: enrollment.subject,
      extensions: requestedExtensions(enrollment),
      oldCertificate: enrollment.current?.certificate,
    };
    const signer = softwareSigner(enrollment.privateKey);
    const request = await signCrmfRequest(template, signer, digestFor(device.settings));
    return device.persist(async () => {
      const transaction = new CmpTransaction(device, enrollment);
      return { transaction, reply: await transaction.send(type, request) };
    });
  }

  /** Polls for as long as the CA says to wait (RFC 4210 §5.3.22). */
  private async awaitAnswer(
    transaction: CmpTransaction,
    first: Message,
    expected: BodyType,
  ): Promise<Answer> {
    const { device } = this;
    for (let poll = 1, reply = first; ; poll++) {
      if (reply.type === 'pollRep') {
        const { checkAfter } = readPollReply(reply.content);
        await device.beforePoll(poll, checkAfter * SECOND || undefined);
      } else {
        const answer = readEnrollmentReply(contentOf(reply, expected));
        const { extraCertificates } = reply;
        if (answer.status.status !== 'waiting') return { ...answer, extraCertificates };
        await device.beforePoll(poll);
      }
      const request = encodePollRequest(FIRST_REQUEST_ID);
      reply = await device.persist(() => transaction.send('pollReq', request));
    }
  }

  /** An SRX stores the CAs in a reply, but not one with a new key that comes with a renewal. */
  private storeCas(
    { caCertificates, extraCertificates }: Answer,
    { current }: EnrollmentRequest,
  ): void {
    const { trust, settings } = this.device;
    const offered = [
      ...(settings.chainFrom === 'extraCerts' ? [] : caCertificates),
      ...(settings.chainFrom === 'caPubs' ? [] : extraCertificates),
    ].map(parseCertificate);
    trust.add(current && !settings.learnCa ? offered.filter((ca) => trust.find(ca)) : offered);
  }

  private async confirm(
    transaction: CmpTransaction,
    certificate: Buffer,
    status: StatusInfo,
  ): Promise<void> {
    const digest = impliedDigest(certificate) ? undefined : 'sha512';
    const certificateHash = hashCertificate(certificate, digest);
    const content = encodeConfirmation({
      certificateHash,
      requestId: FIRST_REQUEST_ID,
      status,
      digest,
    });
    const version = digest && VERSION_WITH_HASH_ALG;
    const reply = await this.device.persist(() => transaction.send('certConf', content, version));
    contentOf(reply, 'pkiConf');
  }

  private async reject(transaction: CmpTransaction, issued: Buffer, why: unknown): Promise<void> {
    const status: StatusInfo = {
      status: 'rejection',
      text: messageOf(why),
      failInfo: ['incorrectData'],
    };
    // If this certConf fails, the problem with the certificate is still the error to report.
    await this.confirm(transaction, issued, status).catch(() => undefined);
  }
}

function contentOf({ type, content }: Message, expected: BodyType): Message['content'] {
  if (type === expected) return content;
  throw new PkilabError('unsupportedMessage', `Expected ${expected} from the CA, and got ${type}.`);
}

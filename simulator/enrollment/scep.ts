import { randomBytes } from 'node:crypto';
import { addTime } from '../../lib/base/clock.js';
import { DAY } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import * as der from '../../lib/pkix/der/writer.js';
import { digestOf } from '../../lib/pkix/digests.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import {
  buildRequest,
  readReply,
  readServerCertificates,
  selfSignedIdentity,
  type RequestOptions,
  type ScepIdentity,
  type ScepReply,
  type ScepServer,
} from '../../lib/pkix/scep/client.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import type { DeviceContext } from '../context.js';
import { digestFor } from '../settings.js';
import { isIssuedBy } from '../trust.js';
import { checkCertificate, checkFingerprint, ownCertificate } from './acceptance.js';
import { requestedExtensions, type EnrollmentClient, type EnrollmentRequest } from './client.js';

type Message = Omit<RequestOptions, 'cipher' | 'digest'>;

export class ScepClient implements EnrollmentClient {
  private server: ScepServer | undefined;

  constructor(private readonly device: DeviceContext) {}

  async enroll(enrollment: EnrollmentRequest): Promise<Certificate> {
    const { device } = this;
    this.server ??= await this.fetchCa(device.settings.caFingerprint);
    const request = await this.requestFor(enrollment, this.server);

    let reply = await this.send(request);
    for (let poll = 1; reply.status === 'PENDING'; poll++) {
      await device.beforePoll(poll);
      reply = await this.send(this.pollFor(request, enrollment));
    }
    if (reply.status !== 'SUCCESS') throw refusal(reply);

    const certificate = ownCertificate(reply.certificates.map(parseCertificate), enrollment);
    if (device.settings.learnCa && !device.trust.vouchesFor(certificate)) {
      this.server = await this.fetchCa();
    }
    checkCertificate(device, certificate, enrollment);
    return certificate;
  }

  /** Fetches the CA as `request security pki ca-certificate enroll` does, without GetCACaps. */
  private async fetchCa(expectedFingerprint?: string): Promise<ScepServer> {
    const { device } = this;
    const url = this.urlFor('GetCACert', device.settings.caIdentity);
    const body = await device.persist(() => device.fetch({ url }));
    const server = readServerCertificates(body);
    if (expectedFingerprint) checkFingerprint([server.ca], expectedFingerprint);
    if (
      [server.recipient, server.signer].some((ra) => ra !== server.ca && !isIssuedBy(ra, server.ca))
    ) {
      throw new PkilabError('signerUntrusted', 'GetCACert gave an RA that its CA did not certify.');
    }
    device.trust.add([server.ca]);
    return server;
  }

  private async requestFor(enrollment: EnrollmentRequest, server: ScepServer): Promise<Message> {
    const { settings } = this.device;
    const content = await signCertificateRequest(
      {
        subject: enrollment.subject,
        extensions: requestedExtensions(enrollment),
        challengePassword: settings.secret,
      },
      softwareSigner(enrollment.privateKey),
      digestFor(settings),
    );
    const transactionId =
      settings.transactionId === 'key'
        ? digestOf('md5', PublicKey.of(enrollment.privateKey).spki)
        : randomBytes(16);
    return {
      messageType: enrollment.current ? settings.renewalMessage : 'PKCSReq',
      content,
      transactionId: transactionId.toString('hex').toUpperCase(),
      identity: await this.identityFor(enrollment),
      server,
    };
  }

  private async identityFor({
    current,
    privateKey,
    subject,
  }: EnrollmentRequest): Promise<ScepIdentity> {
    const { settings } = this.device;
    if (current && settings.renewalSigner === 'certificate') return current;
    const now = this.device.now();
    const terms = { subject, notBefore: addTime(now, -DAY), notAfter: addTime(now, 60 * DAY) };
    return selfSignedIdentity(privateKey, terms, digestFor(settings));
  }

  private pollFor(request: Message, { subject }: EnrollmentRequest): Message {
    if (this.device.settings.pollWith === 'request') return request;
    const issuerAndSubject = der.sequence(request.server.ca.subject, subject);
    return { ...request, messageType: 'CertPoll', content: issuerAndSubject };
  }

  /** A retry keeps the transactionID, so that the CA can tell it from a new request. */
  private send(message: Message): Promise<ScepReply> {
    const { device } = this;
    const { cipher, post } = device.settings;
    return device.persist(async () => {
      const digest = digestFor(device.settings);
      const request = await buildRequest({ ...message, cipher, digest, signingTime: device.now() });
      const body = { type: 'application/x-pki-message', bytes: request.der };
      const reply = await device.fetch(
        post
          ? { url: this.urlFor('PKIOperation'), body }
          : { url: this.urlFor('PKIOperation', request.der.toString('base64')) },
      );
      return readReply(reply, request);
    });
  }

  private urlFor(operation: string, message?: string): string {
    const url = new URL(this.device.settings.url);
    url.searchParams.set('operation', operation);
    if (message !== undefined) url.searchParams.set('message', message);
    return url.href;
  }
}

function refusal({ failInfo, failInfoText }: ScepReply): PkilabError {
  const reason = failInfoText ? `: ${failInfoText}` : '.';
  return new PkilabError(
    'requestRejected',
    `The CA refused (${failInfo ?? 'no failInfo'})${reason}`,
  );
}

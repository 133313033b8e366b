// EST (RFC 7030). A password authorizes the first enrollment, and the certificate each renewal,
// if TLS can show it.
import { KeyObject } from 'node:crypto';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import { readCertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import type { DeviceContext } from '../context.js';
import { httpFailure, retryAfterOf, WRONG_URL_HINT, wrongContent } from '../http.js';
import type { HttpReply, HttpRequest } from '../http.js';
import { checkCertificate, checkFingerprint, ownCertificate } from './acceptance.js';
import { csrFor, type EnrollmentClient, type EnrollmentRequest, type Holding } from './client.js';

export const EST_PATH = '/.well-known/est';

const PENDING = 202;
/** The kinds of key with which Node can show a certificate in TLS. */
const TLS_KEY = /^(rsa-(pss-)?\d{4}|ec-p(256|384|521)|ed25519)$/;

export class EstClient implements EnrollmentClient {
  constructor(private readonly device: DeviceContext) {}

  async enroll(enrollment: EnrollmentRequest): Promise<Certificate> {
    const { device } = this;
    const { settings, trust } = device;
    const { current } = enrollment;
    if (!current) await this.fetchCas();

    const csr = await csrFor(enrollment, settings);
    const body = { type: 'application/pkcs10', bytes: Buffer.from(csr.toString('base64')) };
    const request = {
      ...(current ? this.renewalOf(current) : this.byPassword('simpleenroll')),
      body,
    };
    // A poll is the same request again (RFC 7030 §4.2.3).
    let reply = await this.send(request);
    for (let poll = 1; reply.status === PENDING; poll++) {
      await device.beforePoll(poll, retryAfterOf(reply, device.now()));
      reply = await this.send(request);
    }

    const certificate = ownCertificate(certificatesIn(reply), enrollment);
    if (!current) checkFingerprint(trust.chainOf(certificate), settings.caFingerprint);
    if (settings.learnCa && !trust.vouchesFor(certificate)) await this.fetchCas();
    checkCertificate(device, certificate, enrollment);
    return certificate;
  }

  private async fetchCas(): Promise<void> {
    this.device.trust.add(certificatesIn(await this.send({ url: this.urlFor('cacerts') })));
  }

  private byPassword(operation: string): HttpRequest {
    const { reference, name, secret = '' } = this.device.settings;
    const basic = Buffer.from(`${reference ?? name}:${secret}`).toString('base64');
    return { url: this.urlFor(operation), headers: { authorization: `Basic ${basic}` } };
  }

  private renewalOf({ certificate, privateKey }: Holding): HttpRequest {
    // RFC 7030 §2.3: a client whose certificate is of no use in TLS authenticates in another way.
    if (!(privateKey instanceof KeyObject) || !TLS_KEY.test(certificate.publicKey.label)) {
      return this.byPassword('simplereenroll');
    }
    const chain = [certificate, ...this.device.trust.chainOf(certificate)];
    const cert = chain.map(({ der }) => certificatePem(der)).join('');
    const key = privateKey.export({ type: 'pkcs8', format: 'pem' });
    return { url: this.urlFor('simplereenroll'), tls: { cert, key } };
  }

  private send(request: HttpRequest): Promise<HttpReply> {
    return this.device.persist(async () => {
      const reply = await this.device.send(request);
      if (reply.status === 200 || reply.status === PENDING) return reply;
      throw httpFailure(reply, reply.status === 404 ? WRONG_URL_HINT : undefined);
    });
  }

  /** A URL with no path stands for the server's default CA. */
  private urlFor(operation: string): string {
    const url = new URL(this.device.settings.url);
    url.pathname = `${url.pathname.replace(/\/$/, '') || EST_PATH}/${operation}`;
    return url.href;
  }
}

/** RFC 8951 §3: the body is base64, whatever the headers say. */
export function certificatesIn(reply: HttpReply): Certificate[] {
  const der = Buffer.from(reply.body.toString(), 'base64');
  if (der[0] !== Tag.sequence) throw wrongContent(reply, 'PKCS#7 in base64');
  return readCertificateBundle(der).certificates.map(parseCertificate);
}

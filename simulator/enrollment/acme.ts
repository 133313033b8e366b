// ACME (RFC 8555), in which a renewal is one more order by the same account.
import { canonicalIp } from '../../lib/base/address.js';
import { addTime } from '../../lib/base/clock.js';
import { DAY, HOUR, MINUTE } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import { readAltNames } from '../../lib/pkix/alt-names.js';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import { decode } from '../../lib/pkix/der/reader.js';
import { readObjects } from '../../lib/pkix/files.js';
import { readAuthorityKeyId } from '../../lib/pkix/path/extensions.js';
import type { DeviceContext } from '../context.js';
import { retryAfterOf, wrongContent, type HttpReply } from '../http.js';
import { checkCertificate, checkFingerprint, ownCertificate } from './acceptance.js';
import { AcmeAccount } from './acme-account.js';
import {
  acmeRefusal,
  http01In,
  isSettled,
  locationOf,
  orderIn,
  read,
  RenewalInfo,
} from './acme-objects.js';
import type { ChallengeServer } from './challenge-server.js';
import { csrFor, type Advice, type EnrollmentClient, type EnrollmentRequest } from './client.js';

/** The bounds on a Retry-After that RFC 9773 §4.3.2 gives as an example. */
const ASK_AGAIN = { soonest: MINUTE, usual: 6 * HOUR, latest: DAY };

export class AcmeClient implements EnrollmentClient {
  private readonly account: AcmeAccount;
  /** Where in a suggested window it renews. Asking again must not draw the lot again. */
  private readonly placeInWindow = Math.random();

  constructor(
    private readonly device: DeviceContext,
    private readonly challenges: ChallengeServer,
  ) {
    this.account = new AcmeAccount(device);
  }

  async enroll(enrollment: EnrollmentRequest): Promise<Certificate> {
    const { device, account } = this;
    const { settings, trust } = device;
    account.forgetNonce();
    await device.persist(() => account.register());
    const placed = await device.persist(() => this.placeOrder(enrollment));
    const order = orderIn(placed);
    if (order.status === 'pending')
      for (const url of order.authorizations) await this.authorize(url);
    const csr = await csrFor(enrollment, settings);
    const chain = await this.download(await this.finalize(locationOf(placed), order.finalize, csr));

    const certificate = ownCertificate(chain, enrollment);
    const isFirst = !enrollment.current;
    trust.add(isFirst || settings.learnCa ? chain : chain.filter((ca) => trust.find(ca)));
    if (isFirst) checkFingerprint(trust.chainOf(certificate), settings.caFingerprint);
    checkCertificate(device, certificate, enrollment);
    return certificate;
  }

  async adviceOn(certificate: Certificate): Promise<Advice> {
    const { device, account } = this;
    const { renewalInfo } = await account.directory();
    if (!renewalInfo) {
      throw new PkilabError('unsupportedMessage', 'The server offers no renewal information.', {
        hint: 'Leave --renewal-info out.',
      });
    }
    const url = `${renewalInfo.replace(/\/$/, '')}/${identifierOf(certificate)}`;
    const reply = await device.persist(() => account.get(url));
    const { start, end } = read(reply, RenewalInfo, 'a renewal window').suggestedWindow;
    const now = device.now();
    const pause = retryAfterOf(reply, now) ?? ASK_AGAIN.usual;
    return {
      dueAt: new Date(Math.max(start + (end - start) * this.placeInWindow, now.getTime())),
      askAgainAt: addTime(now, Math.min(Math.max(pause, ASK_AGAIN.soonest), ASK_AGAIN.latest)),
    };
  }

  private async placeOrder({ altNames, current }: EnrollmentRequest): Promise<HttpReply> {
    const { account, device } = this;
    const { newOrder } = await account.directory();
    const identifiers = readAltNames(altNames).map(({ type, value }) => {
      return { type, value: canonicalIp(value) ?? value };
    });
    const replaces =
      current && device.settings.renewalInfo ? identifierOf(current.certificate) : undefined;
    return account.post(newOrder, { identifiers, replaces }).catch((error: unknown) => {
      // The device has refused the replacement, and still needs one.
      if (!(error instanceof PkilabError && error.code === 'alreadyReplaced')) throw error;
      return account.post(newOrder, { identifiers });
    });
  }

  private async authorize(url: string): Promise<void> {
    const { device, account } = this;
    const first = await device.persist(() => account.post(url));
    if (isSettled(first)) return;
    const challenge = http01In(first);
    const answer = { token: challenge.token, thumbprint: await account.thumbprint() };

    await this.challenges.answering(device.settings.challengeAddress, answer, async () => {
      const asked = await this.sendOnce(challenge.url, {}, async () => {
        const reply = await account.post(url);
        return http01In(reply).status === 'pending' ? undefined : reply;
      });
      const look = () => device.persist(() => account.post(url));
      for (let poll = 1, reply = await look(); !isSettled(reply); poll++, reply = await look()) {
        const now = device.now();
        await device.beforePoll(poll, retryAfterOf(reply, now) ?? retryAfterOf(asked, now));
      }
    });
  }

  /** Resolves to the URL of the certificate. */
  private async finalize(orderUrl: string, url: string, csr: Buffer): Promise<string> {
    const { device, account } = this;
    let reply = await this.sendOnce(url, { csr: csr.toString('base64url') }, async () => {
      const seen = await account.post(orderUrl);
      return orderIn(seen).status === 'ready' ? undefined : seen;
    });
    for (let poll = 1; orderIn(reply).status === 'processing'; poll++) {
      await device.beforePoll(poll, retryAfterOf(reply, device.now()));
      reply = await device.persist(() => account.post(orderUrl));
    }
    const { status, certificate, error } = orderIn(reply);
    if (status === 'valid' && certificate) return certificate;
    if (error) throw acmeRefusal(error);
    throw new PkilabError('requestRejected', `The order is ${status}, and has no certificate.`);
  }

  /**
   * For a request that a server may refuse to take twice. It may have arrived although its reply
   * did not, so a retry first looks for its effect.
   */
  private sendOnce(
    url: string,
    payload: object,
    findEffect: () => Promise<HttpReply | undefined>,
  ): Promise<HttpReply> {
    let tries = 0;
    return this.device.persist(async () => {
      const effect = tries++ > 0 ? await findEffect() : undefined;
      return effect ?? this.account.post(url, payload);
    });
  }

  private async download(url: string): Promise<Certificate[]> {
    const reply = await this.device.persist(() => this.account.post(url));
    const chain = readObjects(reply.body).map(({ der }) => parseCertificate(der));
    if (chain.length === 0) throw wrongContent(reply, 'certificates');
    return chain;
  }
}

/** RFC 9773 §4.1. */
function identifierOf({ extensions, serialDer }: Certificate): string {
  const keyId = readAuthorityKeyId(extensions);
  if (!keyId) {
    const message = 'The certificate has no authority key identifier to ask about its renewal by.';
    throw new PkilabError('malformed', message, { hint: 'Leave --renewal-info out.' });
  }
  return `${keyId.toString('base64url')}.${decode(serialDer).content.toString('base64url')}`;
}

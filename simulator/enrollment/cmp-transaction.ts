import { randomBytes } from 'node:crypto';
import { PkilabError } from '../../lib/base/errors.js';
import { keyIdentifierOf, parseCertificate } from '../../lib/pkix/certificate.js';
import { directoryName, nameInside, NONCE_BYTES } from '../../lib/pkix/cmp/header.js';
import {
  CMP_CONTENT_TYPE,
  encodeBody,
  parseMessage,
  type BodyType,
  type Message,
} from '../../lib/pkix/cmp/message.js';
import {
  encodeProtectedMessage,
  isProtectedBySecret,
  isSignedWith,
  macProtector,
  protectionOf,
  signatureProtector,
  type Protector,
} from '../../lib/pkix/cmp/protection.js';
import { formatStatus, readError, type StatusInfo } from '../../lib/pkix/cmp/status.js';
import { EMPTY_NAME, formatName, isSameName } from '../../lib/pkix/names.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import type { DeviceContext } from '../context.js';
import { digestFor } from '../settings.js';
import { checkPeriod } from '../time.js';
import { allows } from '../trust.js';
import { UNKNOWN_CA_HINT } from './acceptance.js';
import type { EnrollmentRequest } from './client.js';

const CMP_VERSION = 2;
const SALT_BYTES = 16;

export function cmpRefusal(status: StatusInfo, how = 'The CA refused'): PkilabError {
  const code = status.failInfo?.includes('systemUnavail') ? 'unavailable' : 'requestRejected';
  return new PkilabError(code, `${how}: ${formatStatus(status)}`);
}

/**
 * The messages of one transactionID. An enrollment is protected by the secret, and a renewal by a
 * signature.
 */
export class CmpTransaction {
  private readonly id = randomBytes(NONCE_BYTES);
  private protector: Protector | undefined;
  private serverNonce: Buffer | undefined;
  /** A server may send its certificates only with its first reply (RFC 9483 §3.3). */
  private extraCertificates: Buffer[] = [];

  constructor(
    private readonly device: DeviceContext,
    private readonly enrollment: EnrollmentRequest,
  ) {}

  /** Resolves to a reply that is authentic, answers this very message, and is no error. */
  async send(type: BodyType, content: Buffer, version = CMP_VERSION): Promise<Message> {
    const senderNonce = randomBytes(NONCE_BYTES);
    const bytes = await this.encode(encodeBody(type, content), senderNonce, version);
    const { url } = this.device.settings;
    const reply = parseMessage(
      await this.device.fetch({ url, body: { type: CMP_CONTENT_TYPE, bytes } }),
    );
    if (reply.extraCertificates.length > 0) this.extraCertificates = reply.extraCertificates;

    try {
      await this.checkProtection(reply);
    } catch (error) {
      // If the secret is wrong, the error cannot be authenticated, but its text is still what
      // helps.
      if (reply.type !== 'error') throw error;
      throw cmpRefusal(readError(reply.content), 'Refused, in a reply that could not be verified');
    }
    this.checkEchoes(reply, senderNonce);
    if (reply.type === 'error') throw cmpRefusal(readError(reply.content));
    this.serverNonce = reply.header.senderNonce;
    return reply;
  }

  private async encode(body: Buffer, senderNonce: Buffer, version: number): Promise<Buffer> {
    const { settings, trust } = this.device;
    const own = this.enrollment.current?.certificate;
    const recipient = own?.issuer ?? settings.caDn ?? trust.all[0]?.subject ?? EMPTY_NAME;
    const header = {
      version,
      sender: directoryName(this.enrollment.subject),
      recipient: directoryName(recipient),
      time: this.device.now(),
      senderKeyId: own ? keyIdentifierOf(own) : Buffer.from(settings.reference ?? settings.name),
      transactionId: this.id,
      senderNonce,
      recipientNonce: this.serverNonce,
    };
    this.protector ??= await this.makeProtector();
    const extraCertificates = own ? [own.der] : [];
    return encodeProtectedMessage({ header, body, extraCertificates }, this.protector);
  }

  private async makeProtector(): Promise<Protector> {
    const { settings } = this.device;
    const { current } = this.enrollment;
    if (current) return signatureProtector(softwareSigner(current.privateKey), digestFor(settings));
    return macProtector(settings.secret ?? '', {
      scheme: 'PBM',
      salt: randomBytes(SALT_BYTES),
      iterations: settings.pbmIterations,
      digest: settings.pbmDigest,
      mac: settings.pbmMac,
    });
  }

  private async checkProtection(reply: Message): Promise<void> {
    if (!reply.protection) throw new PkilabError('badSignature', 'The reply has no protection.');
    if (protectionOf(reply).kind === 'signature') return this.checkSignature(reply);
    if (this.enrollment.current) {
      throw new PkilabError('wrongProtection', 'The reply has a MAC, but a renewal has no secret.');
    }
    if (!(await isProtectedBySecret(reply, this.device.settings.secret ?? ''))) {
      throw new PkilabError('badSignature', "The reply's MAC does not match the secret.");
    }
  }

  private checkSignature(reply: Message): void {
    const { trust, settings } = this.device;
    const sender = nameInside(reply.header.sender) ?? EMPTY_NAME;
    const extras = this.extraCertificates.map(parseCertificate);
    const candidates = [...extras, ...trust.all].filter(({ subject }) =>
      isSameName(subject, sender),
    );
    const signer = candidates.find(({ publicKey }) => isSignedWith(reply, publicKey));
    if (!signer && candidates.length > 0) {
      throw new PkilabError(
        'badSignature',
        "The reply's signature does not match its sender's key.",
      );
    }
    if (!signer || !(settings.learnCa || trust.vouchesFor(signer, extras))) {
      throw new PkilabError(
        'signerUntrusted',
        `The reply is signed by a key of "${formatName(sender)}" that the device does not trust.`,
        { hint: UNKNOWN_CA_HINT },
      );
    }
    if (!allows(signer, 'digitalSignature')) {
      throw new PkilabError('signerUntrusted', "The reply's signer lacks digitalSignature.");
    }
    checkPeriod("The reply's signer", signer.notBefore, signer.notAfter, this.device.now());
  }

  private checkEchoes({ header }: Message, senderNonce: Buffer): void {
    if (!header.transactionId?.equals(this.id)) {
      throw new PkilabError('badNonce', 'The reply has another transactionID than the request.');
    }
    if (!header.recipientNonce?.equals(senderNonce)) {
      throw new PkilabError('badNonce', "The reply does not echo the request's nonce.");
    }
  }
}

// A SCEP client that a test steers message by message. Unless told otherwise it is shaped like an
// SRX: RSA-1024, 3DES, SHA-1, by GET, with the hash of its key as the transactionID.
import { randomBytes, type KeyObject } from 'node:crypto';
import { systemClock, type Clock } from '../../lib/base/clock.js';
import { DAY } from '../../lib/base/duration.js';
import { altNamesFromLists, encodeAltNames, type AltNameLists } from '../../lib/pkix/alt-names.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { parseCertificate, type Certificate } from '../../lib/pkix/certificate.js';
import type { Cipher } from '../../lib/pkix/cms/ciphers.js';
import * as der from '../../lib/pkix/der/writer.js';
import type { Digest } from '../../lib/pkix/digests.js';
import { ExtensionOid, type Extension } from '../../lib/pkix/extensions.js';
import { generatePrivateKey, PublicKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import {
  buildRequest,
  readReply,
  readServerCertificates,
  selfSignedIdentity,
  type ScepIdentity,
  type ScepRequest,
  type ScepServer,
} from '../../lib/pkix/scep/client.js';
import type { MessageType } from '../../lib/pkix/scep/header.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';

/** Each can be given for a device, and again for one message. */
export interface ScepOptions extends AltNameLists {
  /** The whole SCEP URL. That of the authority `lab` unless given. */
  url: string;
  method: 'GET' | 'POST';
  cipher: Cipher;
  digest: Digest;
  /** As text or DER. A name of its own unless given. */
  subject: string | Buffer;
  /** The lab's unless given. Undefined sends none. */
  password: string | undefined;
  key: KeyObject;
  /** What GetCACert gave. Fetched unless given. */
  server: ScepServer;
  /** To ask for, besides the alternative names. */
  extensions?: Extension[];
  /** Signs the message. A self-signed certificate for `key` unless given. */
  identity?: ScepIdentity;
  messageType?: MessageType;
  /** In place of the certificate request. */
  content?: Buffer;
  transactionId?: string;
  signingTime?: Date;
}
type Changes = Partial<ScepOptions>;

/** `lab` is what `startLab` or `serve` returns. */
export async function scepDevice(
  lab: { url: string; password?: string; clock?: Clock },
  options: Changes = {},
) {
  const url = options.url ?? `${lab.url}/scep/lab`;
  return new ScepDevice(lab.clock ?? systemClock, {
    method: 'GET',
    cipher: 'des3',
    digest: 'sha1',
    subject: `CN=gw-${randomBytes(4).toString('hex')},O=Lab`,
    password: lab.password,
    ...options,
    url,
    key: options.key ?? (await generatePrivateKey('rsa-1024')),
    server: options.server ?? (await fetchScepServer(url)),
  });
}

/** A device that holds its first certificate. */
export async function enrolledScepDevice(...given: Parameters<typeof scepDevice>) {
  const device = await scepDevice(...given);
  const { status, failInfoText } = await device.enroll();
  if (status !== 'SUCCESS') throw new Error(`Not enrolled: ${failInfoText ?? status}`);
  return device;
}

export async function fetchScepServer(url: string) {
  return readServerCertificates(await bodyOf(await fetch(`${url}?operation=GetCACert`)));
}

export class ScepDevice {
  /** The newest certificate that it received, with its key. */
  identity: ScepIdentity | undefined;

  constructor(
    private readonly clock: Clock,
    readonly options: ScepOptions,
  ) {}

  get certificate() {
    return this.identity!.certificate;
  }

  get serial() {
    return formatSerial(this.certificate.serial);
  }

  get pem() {
    return certificatePem(this.certificate.der);
  }

  /** A refusal is a reply with the status FAILURE. An HTTP error or an unsound reply throws. */
  async enroll(changes: Changes = {}) {
    return this.keep(await this.send(await this.build(changes), changes), changes);
  }

  /** Signed by the current certificate. Give `key` for a new one. */
  renew(changes: Changes = {}) {
    return this.enroll({ messageType: 'RenewalReq', identity: this.identity, ...changes });
  }

  poll(changes: Changes = {}) {
    const { server, subject } = { ...this.options, ...changes };
    const content = der.sequence(server.ca.subject, nameOf(subject));
    return this.enroll({ messageType: 'CertPoll', content, ...changes });
  }

  async fetch(
    messageType: 'GetCert' | 'GetCRL',
    { issuer, serial }: Pick<Certificate, 'issuer' | 'serial'>,
    changes: Changes = {},
  ) {
    const content = der.sequence(issuer, der.unsigned(serial));
    const request = await this.build({ messageType, content, identity: this.identity, ...changes });
    return this.send(request, changes);
  }

  /** The PKCS#10 request. */
  certificateRequest(changes: Changes = {}) {
    const options = { ...this.options, ...changes };
    const value = encodeAltNames(altNamesFromLists(options));
    const altNames = value ? [{ oid: ExtensionOid.subjectAltName, critical: false, value }] : [];
    const content = {
      subject: nameOf(options.subject),
      extensions: [...altNames, ...(options.extensions ?? [])],
      challengePassword: options.password,
    };
    return signCertificateRequest(content, softwareSigner(options.key), options.digest);
  }

  /** A pkiMessage that is not yet sent. Its bytes are in `der`. */
  async build(changes: Changes = {}): Promise<ScepRequest> {
    const options = { ...this.options, ...changes };
    return buildRequest({
      ...options,
      messageType: options.messageType ?? 'PKCSReq',
      content: options.content ?? (await this.certificateRequest(changes)),
      transactionId: options.transactionId ?? PublicKey.of(options.key).identifier.toString('hex'),
      identity: options.identity ?? (await this.selfSigned(changes)),
    });
  }

  selfSigned(changes: Changes = {}) {
    const { key, subject } = { ...this.options, ...changes };
    const now = this.clock.now().getTime();
    const validity = { notBefore: new Date(now - DAY), notAfter: new Date(now + DAY) };
    return selfSignedIdentity(key, { subject: nameOf(subject), ...validity }, 'sha1');
  }

  async send(request: ScepRequest, changes: Changes = {}) {
    const bytes = await bodyOf(await this.transmit(request.der, changes));
    const reply = readReply(bytes, request);
    const [first] = reply.certificates;
    return { ...reply, bytes, certificate: first && parseCertificate(first) };
  }

  /** Sends any bytes as a PKIOperation, and checks nothing. */
  transmit(message: Buffer, changes: Changes = {}) {
    const { url, method } = { ...this.options, ...changes };
    const target = `${url}?operation=PKIOperation`;
    if (method === 'GET') {
      return fetch(`${target}&message=${encodeURIComponent(message.toString('base64'))}`);
    }
    const headers = { 'content-type': 'application/x-pki-message' };
    return fetch(target, { method, headers, body: new Uint8Array(message) });
  }

  private keep<Reply extends { certificate?: Certificate }>(reply: Reply, { key }: Changes) {
    if (!reply.certificate) return reply;
    this.options.key = key ?? this.options.key;
    this.identity = { certificate: reply.certificate, privateKey: this.options.key };
    return reply;
  }
}

function nameOf(subject: string | Buffer) {
  return typeof subject === 'string' ? parseNameText(subject) : subject;
}

async function bodyOf(response: Response) {
  const body = Buffer.from(await response.arrayBuffer());
  if (!response.ok) throw new Error(`HTTP ${response.status}: ${body.toString()}`);
  return body;
}

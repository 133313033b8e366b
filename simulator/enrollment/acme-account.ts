// A device's account at an ACME server: its key, its nonces, and the signing of each request.
import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import { calculateJwkThumbprint, FlattenedSign, type JWK } from 'jose';
import { JWS_CONTENT_TYPE } from '../../lib/acme/jws.js';
import { PkilabError } from '../../lib/base/errors.js';
import type { DeviceContext } from '../context.js';
import { httpFailure, isPassing, WRONG_URL_HINT } from '../http.js';
import type { HttpReply, HttpRequest } from '../http.js';
import {
  acmeRefusal,
  describeProblem,
  Directory,
  findIn,
  locationOf,
  Problem,
  read,
} from './acme-objects.js';

/** What an account needs of its device. */
type Owner = Pick<DeviceContext, 'settings' | 'send' | 'tell'>;

export class AcmeAccount {
  private readonly key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
  private readonly jwk: JWK = createPublicKey(this.key).export({ format: 'jwk' });
  private known: Directory | undefined;
  private url: string | undefined;
  private nonce: string | undefined;

  constructor(private readonly device: Owner) {}

  thumbprint(): Promise<string> {
    return calculateJwkThumbprint(this.jwk);
  }

  async directory(): Promise<Directory> {
    const { url } = this.device.settings;
    return (this.known ??= read(await this.get(url), Directory, 'an ACME directory'));
  }

  /** Does nothing if the device has registered before. */
  async register(): Promise<void> {
    if (this.url) return;
    const { newAccount } = await this.directory();
    const externalAccountBinding = await this.binding(newAccount);
    const payload = { termsOfServiceAgreed: true, externalAccountBinding };
    this.url = locationOf(await this.post(newAccount, payload));
  }

  /** A nonce does not keep from one enrollment to the next. */
  forgetNonce(): void {
    this.nonce = undefined;
  }

  get(url: string): Promise<HttpReply> {
    return this.send({ url });
  }

  /** Without a payload it is a POST-as-GET. After badNonce it is sent again at once (RFC 8555 §6.5). */
  async post(url: string, payload?: object): Promise<HttpReply> {
    const { device } = this;
    for (let retry = 1; ; retry++) {
      try {
        const bytes = await this.sign(url, payload);
        return await this.send({ url, body: { type: JWS_CONTENT_TYPE, bytes } });
      } catch (error) {
        const isBadNonce = error instanceof PkilabError && error.code === 'badNonce';
        if (!isBadNonce || retry > device.settings.retries) throw error;
        device.tell({ type: 'retrying', error, retry });
      }
    }
  }

  private async sign(url: string, payload: object | undefined): Promise<Buffer> {
    const signer = this.url ? { kid: this.url } : { jwk: this.jwk };
    const header = { alg: 'ES256', url, nonce: await this.takeNonce(), ...signer };
    const content = Buffer.from(payload ? JSON.stringify(payload) : '');
    const jws = await new FlattenedSign(content).setProtectedHeader(header).sign(this.key);
    return Buffer.from(JSON.stringify(jws));
  }

  private async takeNonce(): Promise<string> {
    if (!this.nonce) await this.get((await this.directory()).newNonce);
    const { nonce } = this;
    this.forgetNonce();
    if (nonce) return nonce;
    throw new PkilabError('missingNonce', 'The server gave no Replay-Nonce when asked for one.');
  }

  /** External account binding (RFC 8555 §7.3.4). */
  private async binding(url: string): Promise<object | undefined> {
    const { secret, reference, name, authorizeBy } = this.device.settings;
    if (!secret || authorizeBy !== 'binding') return undefined;
    return new FlattenedSign(Buffer.from(JSON.stringify(this.jwk)))
      .setProtectedHeader({ alg: 'HS256', kid: reference ?? name, url })
      .sign(macKeyOf(secret));
  }

  private async send(request: HttpRequest): Promise<HttpReply> {
    const reply = await this.device.send(request);
    this.nonce = reply.headers['replay-nonce']?.toString();
    if (reply.status < 300) return reply;
    const problem = findIn(reply, Problem);
    if (!problem) throw httpFailure(reply, WRONG_URL_HINT);
    if (isPassing(reply.status)) {
      const message = `The CA answered HTTP ${reply.status} ${describeProblem(problem)}`;
      throw new PkilabError('unavailable', message);
    }
    throw acmeRefusal(problem);
  }
}

/** CAs hand out a MAC key in base64url. A secret that cannot be that is the key as it stands. */
function macKeyOf(secret: string): Buffer {
  const decoded = Buffer.from(secret, 'base64url');
  return decoded.toString('base64url') === secret ? decoded : Buffer.from(secret);
}

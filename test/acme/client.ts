// A plain ACME client, which sends whatever a test tells it to, and a device's web server.
import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { calculateJwkThumbprint, FlattenedSign } from 'jose';
import { afterAll, beforeAll, expect } from 'vitest';
import { encodeAltNames } from '../../lib/pkix/alt-names.js';
import { signCertificateRequest } from '../../lib/pkix/certificate-request.js';
import { keyIdentifierOf, parseCertificate } from '../../lib/pkix/certificate.js';
import { ExtensionOid } from '../../lib/pkix/extensions.js';
import { readObjects } from '../../lib/pkix/files.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { EMPTY_NAME } from '../../lib/pkix/names.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { labForFile, uniqueName } from '../support/enrollment.js';
import type { Lab, LabOptions } from '../support/lab.js';
import { freePort } from '../support/scratch.js';

/** Where devices answer their challenges. Nothing else on loopback is inside the lab's networks. */
export const DEVICE_IP = '127.0.0.2';

export const ecKey = (namedCurve = 'P-256') => generateKeyPairSync('ec', { namedCurve }).privateKey;
export const problem = (type: string) => `urn:ietf:params:acme:error:${type}`;
export const refusal = (status, type, detail = '') => ({
  status,
  body: { status, type: problem(type), detail: expect.stringContaining(detail) },
});
export const identifier = (value: string) =>
  ({ type: /^[\d.]+$|:/.test(value) ? 'ip' : 'dns', value }) as const;

export function publicJwk(key: KeyObject) {
  const { kty, crv, x, y, n, e } = key.export({ format: 'jwk' });
  return { kty, crv, x, y, n, e };
}

export function signJws(key, header, payload?) {
  const bytes = Buffer.from(payload === undefined ? '' : JSON.stringify(payload));
  return new FlattenedSign(bytes).setProtectedHeader(header).sign(key);
}

export async function csrFor(names: string[], { key = ecKey(), subject = '', password } = {}) {
  const value = encodeAltNames(names.map(identifier));
  const content = {
    subject: subject ? parseNameText(subject) : EMPTY_NAME,
    extensions: value ? [{ oid: ExtensionOid.subjectAltName, critical: false, value }] : [],
    challengePassword: password,
  };
  return (await signCertificateRequest(content, softwareSigner(key), 'sha256')).toString(
    'base64url',
  );
}

export async function webServer(host: string, port: number, listener: RequestListener) {
  const server = createServer(listener).listen(port, host);
  await once(server, 'listening');
  return async () => {
    server.closeAllConnections();
    await new Promise((done) => server.close(done));
  };
}

/** A lab with ACME on, and a web server at DEVICE_IP that answers each token as it is told. */
export function acmeLabForFile(options?: LabOptions) {
  const lab = labForFile(options);
  const site = {
    port: 0,
    answers: new Map<string, string | RequestListener>(),
    visits: [],
  };
  let close;
  beforeAll(async () => {
    site.port = await freePort(DEVICE_IP);
    close = await webServer(DEVICE_IP, site.port, (request, response) => {
      site.visits.push({ url: request.url, host: request.headers.host });
      const answer = site.answers.get(request.url!.split('/').at(-1)!);
      if (typeof answer === 'function') answer(request, response);
      else response.writeHead(answer === undefined ? 404 : 200).end(answer);
    });
    const acme = { enabled: true, networks: [DEVICE_IP], httpPort: site.port };
    await lab.api.updateAuthority({ name: 'lab', acme });
  });
  afterAll(() => close?.());

  return {
    lab,
    site,
    /** A client with a new account. */
    client: (binding?, authority = 'lab') => new AcmeClient(lab, site, authority).register(binding),
    /** A device whose address stands in for its name. */
    async addDevice(settings = {}) {
      const name = `${uniqueName('gw')}.test`;
      const device = {
        name,
        authority: 'lab',
        address: DEVICE_IP,
        dns: [name],
        subject: `CN=${name}`,
      };
      const { secret } = await lab.api.createDevice({ ...device, ...settings });
      return { name, password: secret! };
    },
  };
}

export class AcmeClient {
  key = ecKey();
  alg = 'ES256';
  kid: string | undefined;
  nonce: string | undefined;
  base: string;

  constructor(
    lab: Pick<Lab, 'url'>,
    readonly site?,
    authority = 'lab',
  ) {
    this.base = `${lab.url}/acme/${authority}`;
  }

  async send(url: string, init?: RequestInit) {
    const response = await fetch(url, init);
    const { status, headers } = response;
    const text = await response.text();
    this.nonce = headers.get('replay-nonce') ?? undefined;
    const body = headers.get('content-type')?.includes('json') && text ? JSON.parse(text) : text;
    return { status, headers, body, location: headers.get('location')! };
  }

  sendJws(url: string, jws) {
    const headers = { 'content-type': 'application/jose+json' };
    return this.send(url, { method: 'POST', headers, body: JSON.stringify(jws) });
  }

  async sign(url: string, payload?, header = {}) {
    if (!this.nonce) await this.send(`${this.base}/new-nonce`, { method: 'HEAD' });
    const { alg, nonce, kid, key } = this;
    this.nonce = undefined;
    const signer = kid ? { kid } : { jwk: publicJwk(key) };
    return signJws(key, { alg, nonce, url, ...signer, ...header }, payload);
  }

  /** `place` is a URL, or the name of a resource. Without a payload it is a POST-as-GET. */
  async post(place: string, payload?, header?) {
    const url = place.startsWith('http') ? place : `${this.base}/${place}`;
    return this.sendJws(url, await this.sign(url, payload, header));
  }

  bindingFor({ name, password, macKey = Buffer.from(password) }) {
    const header = { alg: 'HS256', kid: name, url: `${this.base}/new-account` };
    return signJws(macKey, header, publicJwk(this.key));
  }

  async newAccount(binding?) {
    this.kid = undefined;
    const externalAccountBinding = binding && (await this.bindingFor(binding));
    const reply = await this.post('new-account', { externalAccountBinding });
    this.kid = reply.location ?? undefined;
    return reply;
  }

  async register(binding?) {
    expect((await this.newAccount(binding)).body).toMatchObject({ status: 'valid' });
    return this;
  }

  newOrder(names: string[], more = {}) {
    return this.post('new-order', { identifiers: names.map(identifier), ...more });
  }

  async order(names: string[], more?) {
    const { status, body, location } = await this.newOrder(names, more);
    expect(status, body.detail).toBe(201);
    return { ...body, url: location, names };
  }

  async keyAuthorization(token: string) {
    return `${token}.${await calculateJwkThumbprint(publicJwk(this.key))}`;
  }

  /** Returns the challenge once it is decided. `answer` makes what is served of the right text. */
  async validate(authorizationUrl: string, answer = (right) => right) {
    const [{ url, token }] = (await this.post(authorizationUrl)).body.challenges;
    this.site.answers.set(token, answer(await this.keyAuthorization(token)));
    let { body } = await this.post(url, {});
    while (body.status === 'processing') ({ body } = await this.post(url));
    return body;
  }

  async readyOrder(names: string[], more?) {
    const order = await this.order(names, more);
    for (const url of order.status === 'pending' ? order.authorizations : []) {
      const { status, error } = await this.validate(url);
      expect(status, error?.detail).toBe('valid');
    }
    return order;
  }

  async finalize(order, options?) {
    return this.post(order.finalize, { csr: await csrFor(order.names, options) });
  }

  async download(url: string) {
    const { body: pem } = await this.post(url);
    const [certificate, issuer] = readObjects(Buffer.from(pem)).map(({ der }) =>
      parseCertificate(der),
    );
    const { serial, der } = certificate;
    const signed = serial[0] & 0x80 ? Buffer.concat([Buffer.of(0), serial]) : serial;
    const id = [keyIdentifierOf(issuer), signed]
      .map((part) => part.toString('base64url'))
      .join('.');
    return {
      ...certificate,
      pem,
      id,
      serial: serial.toString('hex'),
      encoded: der.toString('base64url'),
    };
  }

  async enroll(names: string[], { replaces, ...options } = {}) {
    const { body } = await this.finalize(await this.readyOrder(names, { replaces }), options);
    expect(body.status, body.detail).toBe('valid');
    return this.download(body.certificate);
  }
}

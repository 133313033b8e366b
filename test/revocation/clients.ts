// Certificates to ask about, and the clients that ask.
import { randomBytes } from 'node:crypto';
import { request as httpRequest, type IncomingHttpHeaders } from 'node:http';
import { onTestFinished } from 'vitest';
import { grpcClient } from '../../lib/client/grpc.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readObjects } from '../../lib/pkix/files.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { parseOcspResponse, type BasicResponse } from '../../lib/pkix/ocsp/response-reader.js';
import type { Lab } from '../support/lab.js';
import { run } from '../support/programs.js';
import { save } from '../support/scratch.js';

export function certificateOf(pem: string) {
  return parseCertificate(readObjects(pem)[0].der);
}

/** Both streams, since `openssl ocsp` exits 0 on a stale answer or a missing nonce. */
export async function outputOf(program: string, args: string[]) {
  const { stdout, stderr } = await run(program, args);
  return stdout + stderr;
}

export const openssl = (...args: string[]) => outputOf('openssl', args);

export const NEW_EC_KEY = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'];

export async function newRequest(subject = `/CN=gw-${randomBytes(4).toString('hex')}`) {
  const key = save('', 'key');
  const { stdout } = await run('openssl', [
    'req',
    '-new',
    ...NEW_EC_KEY,
    '-keyout',
    key,
    '-subj',
    subject,
  ]);
  return { csr: stdout, key };
}

export type Issued = Awaited<ReturnType<typeof issue>>;

export async function issue(lab: Lab, authority = 'lab', lifetime?: string) {
  const { csr, key } = await newRequest();
  const { pem, serial } = await lab.api.issueCertificate({ authority, csr, lifetime });
  const issuerPem = (await lab.api.getAuthority({ name: authority })).pem!;
  const issuer = certificateOf(issuerPem);
  return {
    id: { authority, serial },
    pem,
    key,
    file: save(pem),
    issuer,
    issuerFile: save(issuerPem),
    certId: certIdFor(issuer, Buffer.from(serial, 'hex')),
  };
}

/** An intermediate below `lab`, with a key that is quick to make. */
export function addAuthority(lab: Lab, name: string, more = {}) {
  const subject = `O=Test,CN=${name}`;
  return lab.api.createAuthority({ name, subject, parent: 'lab', key: 'ec-p256', ...more });
}

/** What OpenSSL prints when it asks about a certificate and trusts only the lab's root. */
export function askOpenssl(lab: Lab, { file, issuerFile }: Issued, ...more: string[]) {
  const about = ['-issuer', issuerFile, '-cert', file];
  return openssl('ocsp', ...more, ...about, '-CAfile', save(lab.caPem), '-url', `${lab.url}/ocsp`);
}

interface Sent {
  method?: string;
  body?: Buffer;
  headers?: Record<string, string>;
  /** The loopback address to send from. */
  from?: string;
}

/** Sends the path exactly as given, which `fetch` does not. */
export function send(url: string, path: string, { body, method, headers, from }: Sent = {}) {
  const options = { path, headers, method: method ?? (body ? 'POST' : 'GET'), agent: false };
  return new Promise<{ status: number; headers: IncomingHttpHeaders; body: Buffer }>(
    (resolve, reject) => {
      const request = httpRequest(url, { ...options, localAddress: from }, async (response) => {
        const { statusCode, headers } = response;
        resolve({ status: statusCode!, headers, body: Buffer.concat(await response.toArray()) });
      });
      request.on('error', reject).end(body);
    },
  );
}

export async function post(url: string, body: Buffer, path = '/ocsp') {
  return parseOcspResponse((await send(url, path, { body })).body) as BasicResponse;
}

export function ask(url: string, { certId }: Pick<Issued, 'certId'>, nonce?: Buffer) {
  return post(url, encodeOcspRequest([certId], nonce));
}

/** `good`, `revoked` or `unknown`, or else why there was no answer, such as `tryLater`. */
export async function statusAt(url: string, about: Pick<Issued, 'certId'>, nonce?: Buffer) {
  const response = await ask(url, about, nonce);
  return response.answers?.[0].status ?? response.status;
}

/** The CRL at a path, and what OpenSSL reads in it. */
export async function downloadCrl(url: string, path: string, issuerFile: string) {
  const { body, status, headers } = await send(url, path);
  const file = save(body, 'crl');
  const text = await openssl(
    'crl',
    '-inform',
    'DER',
    '-in',
    file,
    '-CAfile',
    issuerFile,
    '-noout',
    '-text',
  );
  const number = Number(/CRL Number: *\n *(\d+)/.exec(text)?.[1]);
  return { status, headers, body, file, text, number };
}

/** What a front end may do. It is closed when the test ends. */
export function serviceClient(lab: Lab) {
  const client = grpcClient({ address: lab.grpcAddress, token: lab.serviceToken });
  onTestFinished(() => client.close());
  return client;
}

/** What strongSwan says once it has asked the responder or fetched the CRL. */
export function verifyWithStrongswan({ file, issuerFile }: Issued, rootFile: string) {
  const cas = ['--cacert', issuerFile, '--cacert', rootFile];
  return outputOf('pki', ['--verify', '--online', '--in', file, ...cas]);
}

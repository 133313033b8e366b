// A device's side of HTTPS, on Node's own client.
import { once } from 'node:events';
import type { IncomingHttpHeaders } from 'node:http';
import { request, type RequestOptions } from 'node:https';
import { connect, type ConnectionOptions } from 'node:tls';
import { YEAR } from '../../lib/base/duration.js';
import { encodeAltNames } from '../../lib/pkix/alt-names.js';
import { signCertificate } from '../../lib/pkix/certificate.js';
import { basicConstraintsExtension, ExtensionOid } from '../../lib/pkix/extensions.js';
import { privateKeyPem } from '../../lib/pkix/key-files/private-keys.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { randomSerial } from '../../lib/pkix/serials.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import { validityFrom } from '../../lib/pkix/validity.js';

export interface HttpsReply {
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
}

/** Each request has a connection of its own, unless it is given an agent. */
export function httpsRequest(
  url: string,
  { body, ...options }: RequestOptions & { body?: Buffer | string },
): Promise<HttpsReply> {
  return new Promise((resolve, reject) => {
    const method = body === undefined ? 'GET' : 'POST';
    request(url, { method, agent: false, ...options }, (response) => {
      const { statusCode: status = 0, headers } = response;
      response.toArray().then((chunks: Buffer[]) => {
        resolve({ status, headers, text: Buffer.concat(chunks).toString('latin1') });
      }, reject);
    })
      .on('error', reject)
      .end(body);
  });
}

/** The certificate that a port shows. It rejects unless the client trusts it. */
export async function shownAt(url: string, options: ConnectionOptions) {
  const { hostname: host, port } = new URL(url);
  const socket = connect({ host, port: Number(port), ...options });
  await once(socket, 'secureConnect');
  const certificate = socket.getPeerX509Certificate()!;
  await once(socket.end().resume(), 'close');
  return certificate;
}

export const keyPem = privateKeyPem;

/** A maker's root and intermediate, and a pair under them that is good for 127.0.0.1 too. */
export async function outsideChain(name = 'Maker') {
  const altNames = encodeAltNames([{ type: 'ip', value: '127.0.0.1' }])!;
  const pems: string[] = [];
  let above;
  for (const part of ['root', 'intermediate', 'unit']) {
    const key = await generatePrivateKey('ec-p256');
    const own = { key, signer: softwareSigner(key), subject: parseNameText(`CN=${name} ${part}`) };
    const issuer = above ?? own;
    const content = {
      serial: randomSerial(),
      issuer: issuer.subject,
      subject: own.subject,
      publicKey: own.signer.publicKey,
      ...validityFrom(new Date(), YEAR),
      extensions: [
        basicConstraintsExtension({ isCa: part !== 'unit' }),
        { oid: ExtensionOid.subjectAltName, critical: false, value: altNames },
      ],
    };
    pems.push(certificatePem(await signCertificate(content, issuer.signer, 'sha256')));
    above = own;
  }
  const [root, intermediate, unit] = pems;
  return { root, intermediate, unit, cert: unit + intermediate, key: keyPem(above.key) };
}

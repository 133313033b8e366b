import { encodeSignatureAlgorithm } from '../../../lib/pkix/algorithms.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import * as der from '../../../lib/pkix/der/writer.js';
import { certIdFor } from '../../../lib/pkix/ocsp/cert-id.js';
import { encodeOcspRequest } from '../../../lib/pkix/ocsp/request.js';
import { parseOcspResponse } from '../../../lib/pkix/ocsp/response-reader.js';
import type { Cast } from '../cast.js';
import type { HttpReply } from '../connection.js';
import type { Target, Workbench } from '../target.js';

export const ocsp: Target = {
  name: 'ocsp',
  layers: { message: 290, url: 60, 'signed part': 30 },
  async build(bench) {
    const { cast, dice, layer, at } = bench;
    const { certificate } = dice.pick([cast.holder, cast.revoked]);
    const certId = certIdFor(cast.ca, certificate.serial, dice.pick(['sha1', 'sha256'] as const));
    const nonce = dice.oneIn(3) ? der.octetString(dice.bytes(16)) : undefined;
    const plain = encodeOcspRequest(dice.oneIn(8) ? [certId, certId] : [certId], nonce);
    const isSigned = layer === 'signed part' || dice.oneIn(100);
    const message = at('message', isSigned ? await signed(bench, plain) : plain);

    const input = { port: 'device', read: (reply: HttpReply) => read(cast, reply) } as const;
    if (layer !== 'url') return { ...input, path: '/ocsp', body: message };
    const text = at('url', Buffer.from(encodeURIComponent(message.toString('base64'))));
    return { ...input, path: `/ocsp/${inUrl(text)}` };
  },
};

/** Escapes only what would end the URL, so that a stray percent sign arrives as it is. */
export function inUrl(text: Buffer) {
  return text.toString('latin1').replace(/[^!-~]/g, encodeURIComponent);
}

async function signed({ cast, at }: Workbench, request: Buffer) {
  const { certificate, signer } = cast.holder;
  const requestor = der.tagged(1, der.tagged(4, certificate.subject));
  const body = at('signed part', der.sequence(requestor, decode(request).inner().content));
  const signature = der.sequence(
    encodeSignatureAlgorithm('rsa', 'sha256'),
    der.bitString(await signer.sign(body, 'sha256')),
    der.tagged(0, der.sequence(certificate.der)),
  );
  return der.sequence(body, der.tagged(0, signature));
}

function read(cast: Cast, { status, body }: HttpReply) {
  if (status !== 200) return { outcome: `HTTP ${status}` };
  const response = parseOcspResponse(body);
  if (response.status === 'internalError') throw new Error('OCSP answered internalError.');
  if (response.status !== 'successful') return { outcome: response.status };
  for (const { certId, status } of response.answers) {
    if (status === 'good' && certId.serial.equals(cast.revoked.certificate.serial)) {
      throw new Error('OCSP called a revoked certificate good.');
    }
  }
  return { outcome: 'answered' };
}

// A certificate request, as SCEP, CMP and the API all take it.
import { encodeAltNames } from '../../../lib/pkix/alt-names.js';
import { signCertificateRequest } from '../../../lib/pkix/certificate-request.js';
import { decode } from '../../../lib/pkix/der/reader.js';
import * as der from '../../../lib/pkix/der/writer.js';
import {
  basicConstraintsExtension,
  extendedKeyUsageExtension,
  ExtensionOid,
  keyUsageExtension,
} from '../../../lib/pkix/extensions.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { toPem } from '../../../lib/pkix/pem.js';
import { encodeSigned, type Signer } from '../../../lib/pkix/signatures.js';
import type { HttpReply } from '../connection.js';
import type { Target, Workbench } from '../target.js';

const USER_PRINCIPAL = der.tagged(
  0,
  der.oid('1.3.6.1.4.1.311.20.2.3'),
  der.tagged(0, der.text('gw@example.net')),
);

const ALT_NAMES = encodeAltNames([
  { type: 'dns', value: 'gw.example.net' },
  { type: 'email', value: 'gw@example.net' },
  { type: 'ip', value: '192.0.2.1' },
  { type: 'uri', value: 'urn:example:gw' },
  { type: 'directory', value: 'CN=gw' },
  { type: 'other', value: USER_PRINCIPAL.toString('hex') },
])!;

/** Every request asks for rights that it must never get. */
const RIGHTS = [
  basicConstraintsExtension({ isCa: true }),
  keyUsageExtension(['digitalSignature', 'keyCertSign']),
  extendedKeyUsageExtension(['1.3.6.1.5.5.7.3.9']),
];

/** The names of a new device, or those of a certificate to renew. */
export function templateOf({ dice }: Workbench, renewed?: { subject: Buffer }) {
  if (renewed) return { subject: renewed.subject, extensions: RIGHTS };
  const subject = parseNameText(`CN=gw-${dice.bytes(6).toString('hex')},O=Lab,C=US`);
  const altNames = { oid: ExtensionOid.subjectAltName, critical: false, value: ALT_NAMES };
  return { subject, extensions: [altNames, ...RIGHTS] };
}

/** Stands in where only the part to be signed is wanted. */
export function unsigning({ publicKey }: Signer): Signer {
  return { publicKey, sign: () => Promise.resolve(Buffer.alloc(0)) };
}

/** The layer `request` is damaged and then signed, and `signed request` the other way round. */
export async function pkcs10(
  { at }: Workbench,
  content: Parameters<typeof signCertificateRequest>[0],
  signer: Signer,
) {
  const [info] = decode(
    await signCertificateRequest(content, unsigning(signer), 'sha256'),
  ).children();
  return at('signed request', await encodeSigned(at('request', info.bytes), signer, 'sha256'));
}

export const api: Target = {
  name: 'api',
  layers: { text: 30, 'signed request': 30, request: 130 },
  async build(bench) {
    const { cast, dice, layer, at } = bench;
    const signer = dice.pick(cast.requestSigners);
    const template = templateOf(bench);
    const pem = toPem('CERTIFICATE REQUEST', await pkcs10(bench, template, signer));
    const csr = at('text', Buffer.from(pem)).toString();
    const subject = layer === 'request' ? undefined : template.subject;
    return {
      port: 'admin',
      path: `/api/v1/authorities/${cast.authority}/certificates`,
      headers: { authorization: `Bearer ${cast.token}` },
      body: Buffer.from(JSON.stringify({ csr })),
      entitlement: { key: signer.publicKey, subject },
      read,
    };
  },
};

function read({ status, body }: HttpReply) {
  const { pem, code } = JSON.parse(body.toString());
  if (status !== 201) return { outcome: code };
  return { outcome: 'issued', certificate: Buffer.from(pem.replace(/-----.*/g, ''), 'base64') };
}

// The fuzzer is the server's proxy, so it says in headers what TLS would have shown.
import { readCertificateBundle } from '../../../lib/pkix/cms/bundle.js';
import { certificatePem, toPem } from '../../../lib/pkix/pem.js';
import type { HttpReply } from '../connection.js';
import type { Target } from '../target.js';
import { pkcs10, templateOf } from './pkcs10.js';

export const CERTIFICATE_HEADER = 'x-client-cert';

export const est: Target = {
  name: 'est',
  layers: { text: 20, 'signed request': 15, request: 50, basic: 10, certificate: 20, path: 10 },
  async build(bench) {
    const { cast, dice, layer, at } = bench;
    const { secret, holder, foreigner } = cast;
    const wrongSecret = { ...secret, value: 'not-the-secret' };
    const unentitled = [
      wrongSecret,
      foreigner.secret,
      cast.revoked,
      cast.newcomer,
      foreigner.holder,
    ];
    const anybody = () =>
      dice.pick([secret, secret, holder, layer ? dice.pick(unentitled) : secret]);
    const sender = { basic: secret, certificate: holder }[layer!] ?? anybody();
    const renewed = 'certificate' in sender ? sender.certificate : undefined;

    const signer = dice.pick([holder.signer, cast.ecSigner]);
    const template = templateOf(bench, renewed);
    const csr = await pkcs10(bench, template, signer);
    const text = dice.pick([csr.toString('base64'), toPem('CERTIFICATE REQUEST', csr)]);

    const headers = { 'x-forwarded-proto': 'https' };
    let isEntitled = sender === secret || sender === holder;
    if ('certificate' in sender) {
      const der = at('certificate', sender.certificate.der);
      headers[CERTIFICATE_HEADER] = encodeURIComponent(certificatePem(der));
      isEntitled &&= der.equals(sender.certificate.der);
    } else {
      const basic = at('basic', Buffer.from(`${sender.reference}:${sender.value}`));
      headers['authorization'] = `Basic ${basic.toString('base64')}`;
      isEntitled &&= basic.toString().endsWith(`:${sender.value}`);
    }

    const operation = renewed && dice.oneIn(2) ? 'simplereenroll' : 'simpleenroll';
    // The label stays whole, or a foreigner might rightly be served by its own authority.
    const ending = at('path', Buffer.from(`/${operation}`)).toString('latin1');
    const subject = layer === 'request' && !renewed ? undefined : template.subject;
    return {
      port: 'device',
      path: `/.well-known/est/${cast.authority}/${ending.replace(/[^!-~]/g, escape)}`,
      headers,
      body: at('text', Buffer.from(text)),
      entitlement: isEntitled ? { key: signer.publicKey, subject } : undefined,
      read,
    };
  },
};

function read({ status, body }: HttpReply) {
  if (status !== 200) return { outcome: `HTTP ${status}` };
  const [certificate] = readCertificateBundle(Buffer.from(String(body), 'base64')).certificates;
  return { outcome: 'issued', certificate };
}

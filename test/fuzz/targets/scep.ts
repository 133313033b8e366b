import { readCertificateBundle } from '../../../lib/pkix/cms/bundle.js';
import { CIPHERS } from '../../../lib/pkix/cms/ciphers.js';
import {
  decryptEnvelope,
  encodeEnvelope,
  readEnvelope,
} from '../../../lib/pkix/cms/enveloped-data.js';
import { encodeCertificateId } from '../../../lib/pkix/cms/identifiers.js';
import { unwrapKey } from '../../../lib/pkix/cms/key-transport.js';
import { encodeSignedAttributes } from '../../../lib/pkix/cms/signed-attributes.js';
import { encodeSignedData } from '../../../lib/pkix/cms/signed-data.js';
import * as der from '../../../lib/pkix/der/writer.js';
import { digestOf } from '../../../lib/pkix/digests.js';
import { encodeHeader, type MessageType } from '../../../lib/pkix/scep/header.js';
import { readPkiMessage } from '../../../lib/pkix/scep/message.js';
import type { Cast, Holder } from '../cast.js';
import type { HttpReply } from '../connection.js';
import type { Entitlement, Target, Workbench } from '../target.js';
import { inUrl } from './ocsp.js';
import { pkcs10, templateOf } from './pkcs10.js';

interface Attempt {
  messageType: MessageType;
  content: Buffer;
  sender: Holder;
  entitlement?: Entitlement;
}

export const scep: Target = {
  name: 'scep',
  layers: {
    message: 55,
    url: 10,
    attributes: 40,
    envelope: 35,
    'signed request': 15,
    request: 60,
    query: 15,
  },
  async build(bench) {
    const { cast, dice, layer, at } = bench;
    const attempt = await attemptOf(bench);
    const message = at('message', await pkiMessage(bench, attempt));
    const base = dice.oneIn(4) ? '/scep' : `/scep/${cast.authority}`;
    const path = `${base}?operation=PKIOperation`;
    const input = {
      port: 'device',
      entitlement: attempt.entitlement,
      read: (reply: HttpReply) => read(cast, attempt.sender, reply),
    } as const;
    if (layer !== 'url') return { ...input, path, body: message };
    const text = at('url', Buffer.from(encodeURIComponent(message.toString('base64'))));
    return { ...input, path: `${path}&message=${inUrl(text)}` };
  },
};

function attemptOf(bench: Workbench) {
  const { cast, dice, layer } = bench;
  if (layer === 'query') return query(bench);
  const entitled = [
    () => enrollment(bench, cast.secret.value),
    () => enrollment(bench, cast.secret.value),
    () => renewal(bench, cast.holder),
  ];
  const unentitled = [
    () => enrollment(bench, dice.pick(['not-the-secret', cast.foreigner.secret.value, undefined])),
    () =>
      renewal(
        bench,
        dice.pick([cast.revoked, cast.newcomer, cast.impostor, cast.foreigner.holder]),
      ),
  ];
  return dice.pick(layer ? [...entitled, ...unentitled] : entitled)();
}

async function enrollment(bench: Workbench, challengePassword?: string): Promise<Attempt> {
  const { newcomer: sender, secret } = bench.cast;
  const template = templateOf(bench);
  const content = await pkcs10(bench, { ...template, challengePassword }, sender.signer);
  const subject = bench.layer === 'request' ? undefined : template.subject;
  const key = sender.signer.publicKey;
  const entitlement = content.includes(secret.value) ? { key, subject } : undefined;
  return { messageType: 'PKCSReq', content, sender, entitlement };
}

async function renewal(bench: Workbench, sender: Holder): Promise<Attempt> {
  const { certificate, signer } = sender;
  const content = await pkcs10(bench, templateOf(bench, certificate), signer);
  const earned = { key: signer.publicKey, subject: certificate.subject };
  const entitlement = sender === bench.cast.holder ? earned : undefined;
  return { messageType: 'RenewalReq', content, sender, entitlement };
}

function query({ cast, dice, at }: Workbench): Attempt {
  const messageType = dice.pick(['GetCert', 'GetCRL', 'CertPoll'] as const);
  const { issuer, serial, subject } = cast.bystander.certificate;
  const second = messageType === 'CertPoll' ? subject : der.unsigned(serial);
  return { messageType, content: at('query', der.sequence(issuer, second)), sender: cast.holder };
}

async function pkiMessage(
  { cast, dice, at }: Workbench,
  { messageType, content, sender }: Attempt,
) {
  const cipher = dice.pick(['des', 'des3', 'aes128', 'aes256'] as const);
  const digest = dice.pick(['md5', 'sha1', 'sha256'] as const);
  const envelope = at('envelope', encodeEnvelope(content, cast.scepServer.recipient, cipher));
  const header = encodeHeader({
    messageType,
    transactionId: Buffer.from(dice.bytes(16).toString('hex')),
    senderNonce: dice.bytes(16),
    signingTime: new Date(),
  });
  const attributes = at('attributes', encodeSignedAttributes(digestOf(digest, envelope), header));
  return encodeSignedData(envelope, [sender.certificate.der], {
    signerId: encodeCertificateId(sender.certificate),
    keyType: 'rsa',
    digest,
    signedAttributes: attributes,
    signature: await sender.signer.sign(attributes, digest),
  });
}

function read(cast: Cast, sender: Holder, { status, body }: HttpReply) {
  if (status !== 200) return { outcome: `HTTP ${status}` };
  const reply = readPkiMessage(body);
  if (reply.status !== 'SUCCESS') return { outcome: reply.failInfo ?? String(reply.status) };

  // The recipient's name may be a damaged one, so the key is tried whatever it is called.
  const envelope = readEnvelope(reply.content);
  const key = unwrapKey(envelope.recipients[0], sender.key, CIPHERS[envelope.cipher].keySize);
  const content = decryptEnvelope(envelope, key);
  if (!content) throw new Error('A SUCCESS went to a key that has no right to one.');
  const [certificate] = readCertificateBundle(content).certificates;
  const isFetched = !certificate || certificate.equals(cast.bystander.certificate.der);
  return isFetched ? { outcome: 'answered' } : { outcome: 'issued', certificate };
}

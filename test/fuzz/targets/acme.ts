// An order from its account to its certificate, with one step damaged and then signed.
import { createHmac, generateKeyPairSync, sign } from 'node:crypto';
import { encodeAltNames } from '../../../lib/pkix/alt-names.js';
import { ExtensionOid } from '../../../lib/pkix/extensions.js';
import { readObjects } from '../../../lib/pkix/files.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import type { HttpReply } from '../connection.js';
import type { Dice } from '../dice.js';
import { mutateBytes } from '../mutate.js';
import type { Input, Target, Workbench } from '../target.js';
import { pkcs10, templateOf } from './pkcs10.js';

const ODD_VALUES = [
  ...[null, true, 0, -1, 1e308, 0.5, [], {}, [[]], [null], { __proto__: null, constructor: 1 }],
  ...[
    '',
    '\0',
    '\ud800',
    '*',
    '*.',
    '.',
    'a'.repeat(999),
    'a'.repeat(9000),
    'ü',
    '%',
    '::',
    'none',
  ],
  ...[
    'HS256',
    'RS256',
    'EdDSA',
    'RSA',
    'OKP',
    'P-521',
    'ip',
    'deactivated',
    'mailto:\0@a',
    'AA.AA',
  ],
];
const ODD_MEMBERS = ['jwk', 'kid', 'crit', 'b64', 'd', 'status', 'replaces', 'reason', 'notAfter'];

/** Changes, drops or adds one value, however deep. */
function mutateJson(value, dice: Dice) {
  if (typeof value === 'string' && dice.oneIn(2)) {
    return mutateBytes(Buffer.from(value || 'a'), dice).toString();
  }
  if (typeof value !== 'object' || dice.oneIn(10)) return dice.pick([undefined, ...ODD_VALUES]);
  const copy = structuredClone(value);
  const isAdded = !Array.isArray(copy) && dice.oneIn(6);
  const member = dice.pick(isAdded ? ODD_MEMBERS : Object.keys(copy));
  copy[member] = mutateJson(copy[member] ?? '', dice);
  return copy;
}

const encode = (value) => Buffer.from(JSON.stringify(value) ?? '').toString('base64url');

class Conversation {
  private readonly key = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  readonly jwk = this.key.publicKey.export({ format: 'jwk' });
  readonly base: string;
  kid: string | undefined;
  private nonce: string | undefined;
  /** Of the latest reply. */
  location: string | undefined;
  /** The first refusal. What follows from it tells nothing new. */
  refusal: string | undefined;

  constructor(private readonly bench: Workbench) {
    this.base = `http://lab/acme/${bench.cast.authority}`;
  }

  json(layer: string, value) {
    return this.bench.layer === layer ? mutateJson(value, this.bench.dice) : value;
  }

  get(url: string): Input {
    return { port: 'device', path: new URL(url).pathname, read: (reply) => this.read(reply) };
  }

  /** Only the step that `isDamaged` has its envelope damaged. */
  post(url: string, payload?, isDamaged = false): Input {
    const json = (layer, value) => (isDamaged ? this.json(layer, value) : value);
    const signer = this.kid ? { kid: this.kid } : { jwk: this.jwk };
    const header = encode(json('header', { alg: 'ES256', nonce: this.nonce, url, ...signer }));
    const signed = Buffer.from(`${header}.${encode(payload)}`);
    const signature = sign('sha256', signed, {
      key: this.key.privateKey,
      dsaEncoding: 'ieee-p1363',
    });
    const jws = {
      protected: header,
      payload: encode(payload),
      signature: signature.toString('base64url'),
    };
    const body = Buffer.from(JSON.stringify(json('jws', jws)) ?? '');
    return {
      ...this.get(url),
      headers: { 'content-type': 'application/jose+json' },
      body: isDamaged ? this.bench.at('text', body) : body,
    };
  }

  private read({ status, head, body }: HttpReply) {
    this.nonce = /^replay-nonce: (\S+)/im.exec(head)?.[1];
    this.location = /^location: (\S+)/im.exec(head)?.[1];
    if (status >= 400) this.refusal ??= JSON.parse(body.toString()).type.split(':').at(-1);
    if (!head.includes('pem-certificate-chain')) return { outcome: this.refusal ?? 'answered' };
    return { outcome: 'issued', certificate: readObjects(body)[0].der };
  }
}

export const acme: Target = {
  name: 'acme',
  layers: {
    text: 5,
    jws: 5,
    header: 15,
    account: 5,
    binding: 10,
    order: 15,
    challenge: 3,
    'signed request': 5,
    request: 15,
    revocation: 5,
    'key change': 5,
    'certificate identifier': 3,
  },
  async build(bench) {
    const { cast, dice, layer, send } = bench;
    const client = new Conversation(bench);
    const { base } = client;
    if (layer === 'certificate identifier') {
      const id = mutateBytes(Buffer.from('aYhba4dGQEHhs3uEe6CuLN4ByNQ.AIdlQyE'), dice);
      return client.get(`${base}/renewal-info/x${encodeURIComponent(id.toString())}`);
    }

    const { secret, foreigner } = cast;
    const strangers = [foreigner.secret, { ...secret, value: 'not-the-secret' }, undefined];
    const isStranger = layer === 'challenge' || (layer !== undefined && dice.oneIn(5));
    const holder = isStranger ? dice.pick(layer === 'challenge' ? [undefined] : strangers) : secret;
    const account = {
      contact: ['mailto:a@example.net'],
      externalAccountBinding: holder && bindingOf(client, holder),
    };
    await send(client.get(`${base}/new-nonce`));
    const registration = client.post(
      `${base}/new-account`,
      client.json('account', account),
      dice.oneIn(2),
    );
    await send(registration);
    if (client.refusal) return client.get(`${base}/directory`);
    client.kid = client.location;

    if (layer === 'key change') return keyChange(client);
    if (layer === 'revocation') {
      const { der } = dice.pick([cast.bystander, cast.revoked]).certificate;
      const payload = { certificate: der.toString('base64url'), reason: 1 };
      if (dice.oneIn(2)) client.kid = undefined;
      return client.post(`${base}/revoke-cert`, client.json('revocation', payload));
    }
    return order(bench, client, !isStranger);
  },
};

function bindingOf(client: Conversation, { reference, value }) {
  const header = { alg: 'HS256', kid: reference, url: `${client.base}/new-account` };
  const parts = client.json('binding', { header, jwk: client.jwk }) ?? {};
  const jws = { protected: encode(parts.header), payload: encode(parts.jwk) };
  const mac = createHmac('sha256', value).update(`${jws.protected}.${jws.payload}`);
  return { ...jws, signature: mac.digest('base64url') };
}

function keyChange(client: Conversation) {
  const url = `${client.base}/key-change`;
  const { privateKey, publicKey } = generateKeyPairSync('ed25519');
  const header = { alg: 'EdDSA', url, jwk: publicKey.export({ format: 'jwk' }) };
  const payload = { account: client.kid, oldKey: client.jwk };
  const parts = client.json('key change', { header, payload }) ?? {};
  const jws = { protected: encode(parts.header), payload: encode(parts.payload) };
  const signature = sign(null, Buffer.from(`${jws.protected}.${jws.payload}`), privateKey);
  return client.post(url, { ...jws, signature: signature.toString('base64url') });
}

async function order(bench: Workbench, client: Conversation, isEntitled: boolean): Promise<Input> {
  const { cast, dice, layer, send } = bench;
  const name = `gw-${dice.bytes(6).toString('hex')}.test`;
  const identifiers = [
    { type: 'dns', value: name },
    { type: 'ip', value: '127.0.0.2' },
  ] as const;
  const asked = client.json('order', { identifiers });
  await send(client.post(`${client.base}/new-order`, asked, true));
  if (client.refusal) return client.get(`${client.base}/directory`);

  const at = (resource: string, url = client.location!) => url.replace('/order/', `/${resource}/`);
  const [finalize, certificate] = [at('finalize'), at('certificate')];
  if (layer === 'challenge') {
    const url = `${at(dice.pick(['challenge', 'authorization']))}/${dice.below(3)}`;
    await send(
      client.post(url, dice.oneIn(2) ? {} : client.json(layer, { status: 'deactivated' })),
    );
  }
  const subject = parseNameText(`CN=${name}`);
  const altNames = {
    oid: ExtensionOid.subjectAltName,
    critical: false,
    value: encodeAltNames(identifiers)!,
  };
  const extensions = [altNames, ...templateOf(bench, { subject }).extensions];
  const csr = await pkcs10(bench, { subject, extensions }, cast.ecSigner);
  await send(client.post(finalize, { csr: csr.toString('base64url') }));

  const earned = {
    key: cast.ecSigner.publicKey,
    subject: layer === 'request' ? undefined : subject,
  };
  return { ...client.post(certificate), entitlement: isEntitled ? earned : undefined };
}

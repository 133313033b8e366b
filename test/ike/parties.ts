// Keys and certificates for both ends of IKE, without a lab.
import type { KeyObject } from 'node:crypto';
import { DAY } from '../../lib/base/duration.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { softwareSigner } from '../../lib/pkix/signatures.js';
import type { Presented } from '../../testbench/probes/attempt.js';
import { issue, lineOf, type Holder, type Traits } from '../verify/hierarchy.js';

export interface Party extends Presented {
  holder: Holder;
}

export interface PartyTraits extends Traits {
  /** Such as `rsa-2048` or `ec-p384`. */
  key?: string;
}

const rsaKeys = new Map<string, Promise<KeyObject>>();

/** RSA keys are slow to make, so parties of one name share theirs. */
function keyFor(name: string, label: string) {
  if (!label.startsWith('rsa')) return generatePrivateKey(label);
  const id = `${name} ${label}`;
  if (!rsaKeys.has(id)) rsaKeys.set(id, generatePrivateKey(label));
  return rsaKeys.get(id)!;
}

/** Self-signed without an issuer. Its chain leaves out the root. */
export async function makeParty(
  name: string,
  issuer?: Party,
  { key: label = 'ec-p256', ...traits }: PartyTraits = {},
): Promise<Party> {
  const key = await keyFor(name, label);
  const holder = await issue(`O=Example,CN=${name}`, issuer?.holder, {
    signer: softwareSigner(key),
    notAfter: new Date(Date.now() + DAY),
    ...traits,
  });
  const [certificate, ...above] = lineOf(holder).map(({ der }) => der);
  const { subject } = holder.certificate;
  return { holder, key, certificate, subject, chain: above.slice(0, -1) };
}

export function makeCa(name: string, issuer?: Party, traits: PartyTraits = {}) {
  return makeParty(name, issuer, { isCa: true, ...traits });
}

/** The lowest of so many intermediates. */
export async function makeIntermediates(count: number, root: Party, traits: PartyTraits = {}) {
  let issuer = root;
  for (let level = 1; level <= count; level++) {
    issuer = await makeCa(`Level ${level}`, issuer, traits);
  }
  return issuer;
}

/** Makes a certificate longer than a packet, as many alternative names do. */
export const BULKY = {
  dns: Array.from({ length: 60 }, (_, index) => `one-of-many-names-${index}.example.net`),
};

/** What a responder is set up with. */
export function pemsOf(party: Party, ...trusted: Party[]) {
  return {
    certificate: certificatePem(party.certificate),
    key: party.key.export({ type: 'pkcs8', format: 'pem' }) as string,
    cas: [...party.chain, ...trusted.map(({ certificate }) => certificate)].map(certificatePem),
  };
}

import { isIP } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { isFutureDated } from '../base/clock-skew.js';
import { addTime, type Clock } from '../base/clock.js';
import { DAY } from '../base/duration.js';
import { PkilabError } from '../base/errors.js';
import { encodeAltNames, type AltName } from '../pkix/alt-names.js';
import { keyIdentifierOf, signCertificate, type Certificate } from '../pkix/certificate.js';
import {
  authorityKeyIdentifierExtension,
  basicConstraintsExtension,
  EXTENDED_KEY_USAGES,
  extendedKeyUsageExtension,
  ExtensionOid,
  keyUsageExtension,
  subjectKeyIdentifierExtension,
} from '../pkix/extensions.js';
import { generatePrivateKey } from '../pkix/keys.js';
import { parseNameText } from '../pkix/name-text.js';
import { certificatePem } from '../pkix/pem.js';
import { randomSerial } from '../pkix/serials.js';
import { softwareSigner, type Signer } from '../pkix/signatures.js';
import { validityFrom } from '../pkix/validity.js';
import { isEveryAddress } from '../runtime/addresses.js';
import { withoutBrackets } from '../runtime/loopback.js';
import type { KeyPair, KeyPairSource } from './identity.js';

const LIFETIME = 90 * DAY;
const RENEW_AFTER = 60 * DAY;
const HOST_NAME = /^(\*\.)?[\w-]+(\.[\w-]+)*$/;

/** What a client may call this server: the names given, and those that the machine knows of. */
export function serverNames(host: string, given: readonly string[] = []): string[] {
  const isName = (name: string) => isIP(name) !== 0 || HOST_NAME.test(name);
  const extra = given.map(withoutBrackets);
  const wrong = extra.find((name) => !isName(name));
  if (wrong !== undefined) {
    throw new PkilabError('configuration', `"${wrong}" is not a host name or an address.`, {
      hint: 'Give --tls-name a name alone, such as ca.example.net, with no scheme or port.',
    });
  }
  const interfaces = Object.values(networkInterfaces()).flatMap((each) => each ?? []);
  const bound = isEveryAddress(host) ? interfaces.map(({ address }) => address) : [host];
  const own = [hostname(), ...bound, 'localhost', '127.0.0.1', '::1'].filter(isName);
  return [...new Set([...extra, ...own])];
}

/** A new key, which stays in memory, and its certificate. With no issuer it signs itself. */
export async function makeKeyPair(
  names: readonly string[],
  now: Date,
  issuer?: { certificate: Certificate; signer: Signer },
): Promise<KeyPair> {
  const privateKey = await generatePrivateKey('ec-p256');
  const own = softwareSigner(privateKey);
  const { publicKey } = own;
  const subject = parseNameText('CN=pkilab admin API');
  const altNames = names.map((value): AltName => ({ type: isIP(value) ? 'ip' : 'dns', value }));
  const der = await signCertificate(
    {
      serial: randomSerial(),
      issuer: issuer?.certificate.subject ?? subject,
      subject,
      publicKey,
      ...validityFrom(now, LIFETIME),
      extensions: [
        basicConstraintsExtension({ isCa: false }),
        keyUsageExtension(['digitalSignature']),
        extendedKeyUsageExtension([EXTENDED_KEY_USAGES.serverAuth]),
        subjectKeyIdentifierExtension(publicKey.identifier),
        authorityKeyIdentifierExtension(
          issuer ? keyIdentifierOf(issuer.certificate) : publicKey.identifier,
        ),
        {
          oid: ExtensionOid.subjectAltName,
          critical: false,
          value: encodeAltNames(altNames) as Buffer,
        },
      ],
    },
    issuer?.signer ?? own,
    'sha256',
  );
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  return { cert: certificatePem(der), key };
}

/** Makes a new pair when two thirds of its lifetime have passed, or the clock has been set back. */
export function renewing(clock: Clock, make: () => Promise<KeyPair>): KeyPairSource {
  let current: { pair: KeyPair; madeAt: Date } | undefined;
  const isDue = (madeAt: Date, now: Date) =>
    now >= addTime(madeAt, RENEW_AFTER) || isFutureDated(madeAt, now);
  return async () => {
    const now = clock.now();
    if (!current || isDue(current.madeAt, now)) current = { pair: await make(), madeAt: now };
    return current.pair;
  };
}

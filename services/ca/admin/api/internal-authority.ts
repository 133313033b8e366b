import { randomBytes } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { messageOf, PkilabError } from '../../../../lib/base/errors.js';
import { certificatePem } from '../../../../lib/pkix/pem.js';
import type { CertifiedAuthority } from '../../../../lib/store/catalog.js';
import type { KeyPairSource } from '../../../../lib/tls/identity.js';
import { makeKeyPair, renewing } from '../../../../lib/tls/server-certificate.js';
import { createAuthority } from '../../authorities/create.js';
import { audit, change, lockCatalog, type Ca, type Change } from '../../context.js';
import { certified, keyOf } from '../../issuance/issuer.js';

/** Not a name that a request can give, so it can neither be asked for nor taken. */
const NAME = '(internal)';

/**
 * Certificates from an authority that serves only the admin side. They stay out of the store of
 * certificates, so no listing shows one and none can authorize an enrollment.
 */
export function internalSource(ca: Ca, names: readonly string[]): KeyPairSource {
  return renewing(ca.clock, () =>
    change(ca, 'system', async (each) => {
      const authority = await internalAuthority(each);
      const signer = await keyOf(each.keys, authority);
      audit(each, 'tls.issue', 'admin API', names.join(' '));
      return makeKeyPair(names, each.now, { certificate: authority.certificate, signer });
    }),
  );
}

/** The file is public: a front end that runs as another user must be able to read it. */
export async function writeInternalCa(ca: Ca, path: string): Promise<void> {
  const { certificate } = await change(ca, 'system', internalAuthority);
  await writeFile(path, certificatePem(certificate.der), { mode: 0o644 }).catch((error) => {
    throw new PkilabError('configuration', `Cannot write ${path}: ${messageOf(error)}.`, {
      hint: 'Clients need this file to trust the admin side. Make its folder writable.',
    });
  });
}

async function internalAuthority(change: Change): Promise<CertifiedAuthority> {
  await lockCatalog(change);
  const existing = change.catalog.authorities.find(({ purpose }) => purpose === 'internal');
  if (existing) return certified(existing);
  const subject = `CN=pkilab admin TLS ${randomBytes(4).toString('hex')}`;
  const { authority } = await createAuthority(
    change,
    { name: NAME, subject, lifetime: '50y', pathLength: 0 },
    { purpose: 'internal', key: await change.keys.generate('ec-p256') },
  );
  return certified(authority);
}

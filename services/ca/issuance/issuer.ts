import { formatTime } from '../../../lib/base/clock.js';
import { PkilabError } from '../../../lib/base/errors.js';
import type { Authority, Catalog, CertifiedAuthority } from '../../../lib/store/catalog.js';
import type { AuthorityKey, Keys } from '../keys/keys.js';

export function certified(authority: Authority): CertifiedAuthority {
  if (authority.certificate) return authority as CertifiedAuthority;
  throw unusable(
    `Authority "${authority.name}" has no certificate yet.`,
    `Install its parent's answer with: pkilab ca install ${authority.name}`,
  );
}

export function keyOf(keys: Keys, authority: Authority): Promise<AuthorityKey> {
  if (authority.pkcs11Key) return Promise.resolve(keys.openInToken(authority.pkcs11Key));
  if (authority.sealedKey) return keys.open(authority.sealedKey);
  throw unusable(`The key of authority "${authority.name}" is not held here.`);
}

/** The authority, if it may sign a certificate now. */
export function usableIssuer(
  catalog: Catalog,
  authority: Authority,
  now: Date,
): CertifiedAuthority {
  if (authority.purpose === 'statusOnly') {
    throw unusable(`Authority "${authority.name}" is here for OCSP only, and issues nothing.`);
  }
  for (const each of catalog.ancestry(authority)) {
    const who =
      each === authority ? `"${each.name}"` : `"${each.name}", above "${authority.name}",`;
    if (each.revokedAt) {
      throw unusable(`Authority ${who} is revoked.`, 'Enroll with another authority.');
    }
    const { notAfter } = certified(each).certificate;
    if (notAfter <= now) {
      throw unusable(
        `Authority ${who} expired at ${formatTime(notAfter)}.`,
        `Renew it with: pkilab ca renew ${each.name}`,
      );
    }
  }
  return certified(authority);
}

function unusable(message: string, hint?: string): PkilabError {
  return new PkilabError('authorityUnusable', message, { hint });
}

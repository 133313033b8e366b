// Who has signed a request, and whether it was meant for here and now (RFC 8555 §6.2 to §6.5).
import { readJws, type Jws } from '../../../../lib/acme/jws.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import { parseHttpUrl } from '../../../../lib/base/urls.js';
import { findAccount, type AccountRow } from '../../../../lib/store/acme.js';
import { readKey, verifyJws, type AccountKey } from './keys.js';
import { redeemNonce } from './nonces.js';
import type { Authenticated, Received } from './types.js';

/** The host is not compared, since a lab may be reached under several. */
const ACCOUNT_URL = /\/acme\/[\w-]+\/account\/([0-9a-f]{32})$/;

export function accountIdIn(url: string): string | undefined {
  return ACCOUNT_URL.exec(url)?.[1];
}

export async function byAccount(
  received: Received,
  jws = readJws(received.request.message),
): Promise<Authenticated> {
  const { ca, catalog, authority } = received;
  const { kid, jwk } = jws.header;
  if (kid === undefined || jwk) throw wrongSigner('kid', 'jwk');
  const id = accountIdIn(kid);
  const account = id === undefined ? undefined : await findAccount(ca.database, id);
  if (!account || !catalog.lineageIds(authority).includes(account.authorityId)) {
    throw new PkilabError('unknownAccount', `Authority "${authority.name}" has no such account.`, {
      hint: 'It may be from another lab. Register again.',
    });
  }
  await check(received, jws, account);
  refuseDeactivated(account);
  return { ...received, jws, account };
}

/** For a request that carries its key: a registration, or a revocation by the certificate's key. */
export async function byOwnKey(received: Received, jws: Jws): Promise<AccountKey> {
  const key = await keyInside(jws);
  await check(received, jws, key);
  return key;
}

export function keyInside({ header: { kid, jwk } }: Jws): Promise<AccountKey> {
  if (!jwk || kid !== undefined) throw wrongSigner('jwk', 'kid');
  return readKey(jwk);
}

export function refuseDeactivated({ isDeactivated }: AccountRow): void {
  if (!isDeactivated) return;
  throw new PkilabError('unauthenticated', 'The account has been deactivated.', {
    hint: 'Register again, with a new key.',
  });
}

async function check({ ca, url }: Received, jws: Jws, key: AccountKey): Promise<void> {
  await verifyJws(jws, key);
  checkUrl(jws, url);
  await redeemNonce(ca, jws.header.nonce);
}

export function checkUrl({ header }: Jws, url: string): void {
  if (header.url === url || parseHttpUrl(header.url)?.href === url) return;
  throw new PkilabError(
    'unauthenticated',
    `The request is signed for ${JSON.stringify(header.url.slice(0, 200))}, and came to ${url}.`,
    {
      hint:
        'Use the URLs of the directory as they are. A proxy must pass Host on, and be named in ' +
        '--trusted-proxy if it ends TLS.',
      layer: 'message',
    },
  );
}

function wrongSigner(wanted: string, other: string): PkilabError {
  return new PkilabError(
    'malformed',
    `This JWS must have "${wanted}" in its header, and no "${other}".`,
  );
}

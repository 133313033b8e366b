import { PkilabError } from '../../../../lib/base/errors.js';

/** What a caller shows on either wire. */
export interface Presented {
  /** The Authorization header or metadata. */
  authorization: string | undefined;
  /** The caller's address. */
  source: string;
}

export function bearerToken({ authorization = '' }: Presented): string {
  const [, token] = /^Bearer +(\S.*)$/i.exec(authorization.trim()) ?? [];
  if (token) return token;
  throw new PkilabError('unauthenticated', 'The request has no token.', {
    hint: 'Send "Authorization: Bearer TOKEN". The first token is admin.token in the data directory.',
  });
}

export function wrongToken(): PkilabError {
  return new PkilabError('unauthenticated', 'The token is not known to this server.', {
    hint: "Use the server's PKILAB_ADMIN_TOKEN, or admin.token in its data directory.",
  });
}

/** Without the white space that a file leaves around it. `what` is such as "admin token". */
export function usableToken(what: string, token: string): string {
  const trimmed = token.trim();
  if (/^[ -~]+$/.test(trimmed)) return trimmed;
  throw new PkilabError('configuration', `The ${what} cannot be sent in an HTTP header.`, {
    hint: 'Use printable ASCII, such as the output of: openssl rand -hex 24',
  });
}

// What a request on the device port asks of SCEP, read from its raw path and query.
import { PkilabError } from '../../lib/base/errors.js';
import { authorityName } from '../../lib/contract/fields.js';
import type { DeviceRequest } from '../../lib/front-end/http.js';
import { percentDecode } from '../../lib/pkix/scep/base64.js';

const OPERATIONS = [
  'GetCACaps',
  'GetCACert',
  'GetCACertChain',
  'GetNextCACert',
  'PKIOperation',
] as const;
export type Operation = (typeof OPERATIONS)[number];

/** Paths that name no authority. NDES runs on Windows, so its paths come in any case. */
const SHARED_PATH = /^\/+(certsrv\/+mscep(\/.*)?|(scep\/*)?(cgi-bin\/+)?(pkiclient\.exe.*)?)$/i;
const NAMED_PATH = /^\/+scep\/+([^/]+)/i;

/** A client whose URL already has a query may add its own after a second question mark. */
const SEPARATOR = /[&?]/;
const MOST_PARAMETERS_SHOWN = 8;

export const URL_HINT =
  'Correct the URL: set security pki ca-profile PROFILE enrollment url http://SERVER:PORT/scep/CA';

export interface Route {
  /** False for a SCEP operation that came to a path where none is served. */
  isScepPath: boolean;
  /** As the path spells it, or the one whose extra path it is. */
  authority?: string;
  operation?: Operation;
  /** Not unescaped. */
  message?: string;
}

/** Undefined where nothing shows that the request has to do with SCEP. */
export function routeOf(request: DeviceRequest): Route | undefined {
  const { path, query } = request;
  const isShared = /[^/]/.test(path) && SHARED_PATH.test(path);
  const name = isShared ? undefined : NAMED_PATH.exec(path)?.[1];
  const isScepPath = isShared || name !== undefined;
  if (!isScepPath && (query === '' || !operationIn(query))) return undefined;
  return { ...askedBy(request), isScepPath, authority: name && percentDecode(name) };
}

/** For a request to an extra path of this authority. */
export function routeTo(authority: string, request: DeviceRequest): Route {
  return { ...askedBy(request), isScepPath: true, authority };
}

function askedBy({ query, body }: DeviceRequest): Pick<Route, 'operation' | 'message'> {
  const isBareMessage = parameter(query, 'operation') === undefined && body.length > 0;
  return {
    operation: isBareMessage ? 'PKIOperation' : operationIn(query),
    message: parameter(query, 'message'),
  };
}

function operationIn(query: string): Operation | undefined {
  const asked = parameter(query, 'operation')?.toLowerCase();
  return OPERATIONS.find((each) => each.toLowerCase() === asked);
}

/** URLSearchParams would turn base64's plus signs into spaces. */
function parameter(query: string, name: string): string | undefined {
  const prefix = `${name}=`;
  const found = query
    .split(SEPARATOR)
    .find((each) => each.slice(0, prefix.length).toLowerCase() === prefix);
  return found?.slice(prefix.length);
}

/** The pkiMessage before it is decoded: the body, or else the `message` of a GET. */
export function messageAsSent({ body }: DeviceRequest, { operation, message }: Route): Buffer {
  const isInQuery = body.length === 0 && operation === 'PKIOperation';
  return isInQuery ? Buffer.from(message ?? '', 'latin1') : body;
}

/** For the exchange log. Only the operation is shown, since anything else could be a secret. */
export function harmlessQuery(query: string): string {
  const shown = query.split(SEPARATOR, MOST_PARAMETERS_SHOWN).map((each) => {
    const text = each.toLowerCase();
    if (OPERATIONS.some((name) => text === `operation=${name.toLowerCase()}`)) return each;
    return text.startsWith('message=') ? 'message=…' : '…';
  });
  return shown.join('&');
}

/** The operation to carry out, if the request is one that SCEP serves. */
export function checkRoute(route: Route, { method, query }: DeviceRequest): Operation {
  if (!route.isScepPath) throw wrongPath('SCEP is not served at this path.');
  if (route.authority !== undefined && !authorityName.safeParse(route.authority).success) {
    throw wrongPath('What follows /scep/ in the path is not the name of an authority.');
  }
  if (!['GET', 'HEAD', 'POST'].includes(method)) {
    throw new PkilabError('unsupportedMessage', `SCEP is not served by ${method}.`, {
      layer: 'http',
      hint: 'Use GET or POST.',
    });
  }
  if (route.operation) return route.operation;
  // It is not quoted: a misdirected client may have put a secret there.
  const flaw = parameter(query, 'operation') ? 'the operation is unknown' : 'no operation is named';
  throw new PkilabError('unsupportedMessage', `This is a SCEP URL, but ${flaw}.`, {
    layer: 'http',
    hint:
      `A SCEP client adds ?operation= and one of ${OPERATIONS.join(', ')}. ` +
      'A device that enrolls with cmpv2 needs /cmp/CA instead.',
  });
}

function wrongPath(message: string): PkilabError {
  return new PkilabError('notFound', message, { layer: 'http', hint: URL_HINT });
}

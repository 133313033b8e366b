import type { Clock } from '../../lib/base/clock.js';
import { toPkilabError } from '../../lib/base/errors.js';
import type { CaClient } from '../../lib/contract/index.js';
import type { DeviceRequest } from '../../lib/front-end/http.js';
import type { ScepExchange } from './exchange.js';
import { URL_HINT, type Route } from './route.js';

/** One HTTP request from a device, with all that is needed to answer it. */
export interface ScepContext {
  ca: CaClient;
  clock: Clock;
  http: DeviceRequest;
  route: Route;
  exchange: ScepExchange;
}

/** For a `catch` on a call that looks up the URL's authority: an unknown one is a wrong path. */
export function blameUrl(thrown: unknown): never {
  const error = toPkilabError(thrown);
  if (error.code !== 'notFound') throw error;
  throw error.with({ layer: 'http', hint: `${error.hint ?? ''} ${URL_HINT}`.trim() });
}

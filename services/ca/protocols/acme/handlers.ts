// The way of every ACME request: find its authority, let a fault fire, and hand it to its resource.
import { explain, PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import { parseHttpUrl } from '../../../../lib/base/urls.js';
import type {
  acmeApi,
  AcmeOutcome,
  AcmeRequest,
  AcmeResource,
  AcmeResult,
} from '../../../../lib/contract/acme.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import { findOrder } from '../../../../lib/store/acme.js';
import type { Ca } from '../../context.js';
import { enrollingAuthority } from '../../devices/references.js';
import { changeKey, listOrders, newAccount, updateAccount } from './accounts.js';
import { byAccount } from './authenticate.js';
import { Challenges } from './challenges.js';
import { faultBefore } from './faults.js';
import { download, finalize, pollOrder } from './issuance.js';
import { deviceNameOf } from './names.js';
import { newOrder } from './new-order.js';
import { badNonce, newNonce } from './nonces.js';
import { renewalInfo } from './renewal-info.js';
import { revokeCertificate } from './revoke.js';
import type { AboutOrder, Authenticated, Received } from './types.js';
import { refusalOf } from './views.js';

type Action<From> = (from: From) => Promise<AcmeResult> | AcmeResult;

export function acmeHandlers(ca: Ca, stopping?: AbortSignal): Handlers<typeof acmeApi> {
  const challenges = new Challenges(ca, stopping);
  const actions: Record<AcmeResource, Action<Received>> = {
    directory: ({ settings }) => ({ requiresBinding: settings.requireBinding }),
    'new-nonce': () => ({}),
    'new-account': newAccount,
    account: forAccount(updateAccount),
    orders: forAccount(listOrders),
    'key-change': forAccount(changeKey),
    'new-order': forAccount(newOrder),
    order: forOrder(async (about) =>
      pollOrder({ ...about, ...(await challenges.resumeAbandoned(about)) }),
    ),
    authorization: forOrder((about) => challenges.answerAuthorization(about)),
    challenge: forOrder((about) => challenges.answerChallenge(about)),
    finalize: forOrder(finalize),
    certificate: forOrder(download),
    'revoke-cert': revokeCertificate,
    'renewal-info': renewalInfo,
  };

  return {
    async actOnAcmeRequest(request) {
      const root = rootUrlOf(ca, request.origin);
      const outcome: AcmeOutcome = {
        baseUrl: `${root}/acme/${request.authority}`,
        nonce: newNonce(ca),
      };
      try {
        const received = await receive(ca, request, root);
        outcome.authority = received.authority.name;
        outcome.baseUrl = `${root}/acme/${outcome.authority}`;
        const fault = await faultBefore(received);
        if (!fault) return { ...outcome, ...(await actions[request.resource](received)) };
        if (fault.kind !== 'bad-nonce') return { ...outcome, interruption: fault };
        const refusal = refusalOf(
          badNonce(`The nonce is refused on purpose, by fault ${fault.id}.`),
        );
        return { ...outcome, refusal, fault };
      } catch (thrown) {
        // It is returned and not thrown, since a refusal must carry a nonce too (RFC 8555 §6.5).
        const error = toPkilabError(thrown);
        if (error.kind === 'internal' && error.cause instanceof Error) {
          ca.log.error(`ACME ${request.resource} failed. ${explain(error)}`, {
            stack: error.cause.stack,
          });
        }
        return { ...outcome, refusal: refusalOf(error), device: error.device };
      }
    },
  };
}

/** Clients must go on under the name that they came by. Only a public URL can add a proxy's path. */
function rootUrlOf({ publicUrl, tlsUrl }: Ca, origin: string | undefined): string {
  const used = origin === undefined ? undefined : parseHttpUrl(origin)?.origin;
  if (used === undefined) return publicUrl;
  return [publicUrl, tlsUrl].find((url) => url?.startsWith(`${used}/`)) ?? used;
}

async function receive(ca: Ca, request: AcmeRequest, root: string): Promise<Received> {
  const catalog = await ca.catalog();
  const authority = enrollingAuthority(catalog, request.authority);
  const { name, settings } = catalog.issuerFor(authority);
  if (!settings.acme.enabled) {
    throw new PkilabError('notFound', `ACME is off for authority "${name}".`, {
      hint: `Turn it on with: pkilab ca update ${name} --acme-enabled --acme-networks NETWORK`,
      layer: 'http',
    });
  }
  return { ca, request, catalog, authority, settings: settings.acme, url: root + request.path };
}

function forAccount(act: Action<Authenticated>): Action<Received> {
  return async (received) => act(await byAccount(received));
}

/** Whatever comes of it is filed under the order's device. */
function forOrder(act: Action<AboutOrder>): Action<Received> {
  return forAccount(async (received) => {
    const order = await findOrder(received.ca.database, received.request.id ?? '');
    if (!order) {
      throw new PkilabError('notFound', 'There is no such order.', { hint: 'Place a new order.' });
    }
    if (order.accountId !== received.account.id) {
      throw new PkilabError('forbidden', 'The order belongs to another account.');
    }
    try {
      const result = await act({ ...received, order });
      return { ...result, device: result.device ?? deviceNameOf(order) };
    } catch (thrown) {
      const error = toPkilabError(thrown);
      throw error.with({ device: error.device ?? deviceNameOf(order) });
    }
  });
}

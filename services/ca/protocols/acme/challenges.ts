// Authorizations and their challenges (RFC 8555 §7.5).
import { setTimeout as sleep } from 'node:timers/promises';
import {
  AuthorizationUpdate,
  ChallengeResponse,
  readPayload,
} from '../../../../lib/acme/payloads.js';
import { addTime, formatTime } from '../../../../lib/base/clock.js';
import { parseDuration, SECOND } from '../../../../lib/base/duration.js';
import { explain, PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import type { AcmeResult } from '../../../../lib/contract/acme.js';
import type { FaultView } from '../../../../lib/contract/faults.js';
import { Throttle } from '../../../../lib/runtime/throttle.js';
import * as store from '../../../../lib/store/acme.js';
import { takeFault } from '../../../../lib/store/faults.js';
import { change, type Ca } from '../../context.js';
import { recordRefusal } from '../../enrollment/refusals.js';
import { actorOf } from './accounts.js';
import { cluesOf } from './faults.js';
import { Http01 } from './http-01.js';
import { deviceNameOf } from './names.js';
import type { AboutOrder } from './types.js';
import { authorizationStatus, orderView, refusalOf } from './views.js';

/**
 * Most validations end within this, and the reply then tells how. It is short, since a device with
 * one thread cannot serve its challenge while it waits for our reply.
 */
const PATIENCE = SECOND / 2;
const LEASE_MARGIN = 10 * SECOND;
const MOST_AT_ONCE = 200;

interface Verdict {
  order: store.OrderRow;
  fault?: FaultView;
}

/** Runs the validations of one process. Their state is in the order, so any replica can answer a poll. */
export class Challenges {
  private readonly throttle: Throttle;
  private readonly fetches = new Set<Http01>();
  private running = 0;

  constructor(
    private readonly ca: Ca,
    private readonly stopping?: AbortSignal,
  ) {
    this.throttle = new Throttle('answers to challenges', ca.clock);
    // Their connections would keep the process from ending.
    stopping?.addEventListener('abort', () => this.fetches.forEach((fetch) => fetch.giveUp()));
  }

  async answerAuthorization(about: AboutOrder): Promise<AcmeResult> {
    authorizationOf(about);
    if (about.jws.payload.length === 0) return this.resultOf(await this.resumeAbandoned(about));
    readPayload(AuthorizationUpdate, about.jws);
    return this.resultOf({ order: await deactivate(about) });
  }

  async answerChallenge(about: AboutOrder): Promise<AcmeResult> {
    const { order, request, jws } = about;
    const authorization = authorizationOf(about);
    const { challenge } = authorization;
    if (!challenge) throw new PkilabError('notFound', 'This authorization needs no challenge.');
    if (jws.payload.length > 0) readPayload(ChallengeResponse, jws);
    if (jws.payload.length === 0 || challenge.status !== 'pending') {
      return this.resultOf(await this.resumeAbandoned(about));
    }
    const status = authorizationStatus(order, authorization, this.ca.clock.now());
    if (status !== 'pending') {
      throw new PkilabError('forbidden', `The authorization is ${status}.`, {
        hint: 'Place a new order.',
      });
    }
    this.throttle.check(request.source);
    return this.resultOf(await this.begin(about, request.index ?? 0));
  }

  /** Begins again what a replica that has gone left processing. */
  async resumeAbandoned(about: AboutOrder): Promise<Verdict> {
    const now = this.ca.clock.now();
    const index = about.order.authorizations.findIndex(
      ({ challenge }) => challenge?.leasedUntil && new Date(challenge.leasedUntil) < now,
    );
    return index < 0 ? { order: about.order } : this.begin(about, index);
  }

  private async begin(about: AboutOrder, index: number): Promise<Verdict> {
    const { database, clock, log } = this.ca;
    const { order, settings } = about;
    if (this.running >= MOST_AT_ONCE) {
      throw new PkilabError('throttled', `${MOST_AT_ONCE} validations are under way already.`, {
        hint: 'Try again in a moment.',
      });
    }
    const before = order.authorizations[index]?.challenge as store.StoredChallenge;
    const leasedUntil = addTime(
      clock.now(),
      parseDuration(settings.validationTimeout) + LEASE_MARGIN,
    );
    const leased = {
      ...before,
      status: 'processing',
      leasedUntil: formatTime(leasedUntil),
    } as const;
    const processing = await store.swapChallenge(database, { id: order.id, index }, before, leased);
    if (!processing) return { order: (await store.findOrder(database, order.id)) ?? order };

    this.running++;
    const validation = this.validate({ ...about, order: processing }, index, leased)
      .catch((error: unknown) => {
        log.warn(`A validation will be repeated. ${explain(toPkilabError(error))}`);
        return undefined;
      })
      .finally(() => this.running--);
    const verdict = await Promise.race([validation, sleep(PATIENCE, undefined, { ref: false })]);
    return verdict ?? { order: processing };
  }

  private async validate(about: AboutOrder, index: number, leased: store.StoredChallenge) {
    const { ca, catalog, authority, settings, account, order, request } = about;
    const { value, standIn } = order.authorizations[index] as store.StoredAuthorization;
    const { token } = leased;
    const { thumbprint } = account;
    const issuer = catalog.issuerFor(authority).name;
    const fetch = new Http01({ value, standIn, token, thumbprint, settings, authority: issuer });

    const scope = {
      ...cluesOf(about),
      kinds: ['fail-challenge'] as const,
      device: deviceNameOf(order),
    };
    const fault = await takeFault(ca.database, catalog, scope, ca.clock.now());
    this.fetches.add(fetch);
    const error = fault ? failedOnPurpose(fault) : await fetch.validate().catch(toPkilabError);
    this.fetches.delete(fetch);
    // The device is not to blame for a stop. The lease runs out, and a poll then begins again.
    if (this.stopping?.aborted) return undefined;
    const ending = error
      ? ({ status: 'invalid', error: refusalOf(error) } as const)
      : ({ status: 'valid', validated: formatTime(ca.clock.now()) } as const);
    const settled = { token, trail: fetch.trail, ...ending };
    const stored = await store.swapChallenge(ca.database, { id: order.id, index }, leased, settled);
    if (stored && error) {
      if (!fault) this.throttle.recordFailure(request.source);
      await recordRefusal(ca, cluesOf(about), error);
    }
    return stored && { order: stored, fault };
  }

  private resultOf({ order, fault }: Verdict): AcmeResult {
    return { order: orderView(order, this.ca.clock.now()), fault };
  }
}

function authorizationOf({ order, request }: AboutOrder): store.StoredAuthorization {
  const authorization = order.authorizations[request.index ?? -1];
  if (authorization) return authorization;
  throw new PkilabError('notFound', 'The order has no such authorization.');
}

/** An order that has not been finalized fails with it (RFC 8555 §7.5.2). */
function deactivate(about: AboutOrder): Promise<store.OrderRow> {
  const { ca, account, request } = about;
  return change(ca, actorOf(account), async ({ tx, now }) => {
    const order = await store.lockOrder(tx, about.order.id);
    const target = authorizationOf({ ...about, order });
    const status = authorizationStatus(order, target, now);
    if (status !== 'pending' && status !== 'valid') return order;

    const authorizations = order.authorizations.with(request.index ?? 0, {
      ...target,
      isDeactivated: true,
    });
    if (order.state !== 'open') return store.saveOrder(tx, { ...order, authorizations });
    const error = new PkilabError(
      'forbidden',
      `The client gave up its authorization for ${target.value}.`,
    );
    return store.saveOrder(tx, {
      ...order,
      authorizations,
      state: 'invalid',
      error: refusalOf(error),
    });
  });
}

function failedOnPurpose({ id }: FaultView): PkilabError {
  return new PkilabError('challengeWrong', `The challenge failed on purpose, by fault ${id}.`, {
    hint: 'Clear it with: pkilab fault clear',
  });
}

import { addTime } from '../lib/base/clock.js';
import { PkilabError } from '../lib/base/errors.js';
import type { Certificate } from '../lib/pkix/certificate.js';
import { DeviceContext, type Surroundings } from './context.js';
import { AcmeClient } from './enrollment/acme.js';
import type { ChallengeServer } from './enrollment/challenge-server.js';
import type { Advice, EnrollmentClient, EnrollmentRequest, Holding } from './enrollment/client.js';
import { CmpClient } from './enrollment/cmp.js';
import { EstClient } from './enrollment/est.js';
import { ScepClient } from './enrollment/scep.js';
import { isTransportFailure } from './http.js';
import type { KeyStock } from './keys.js';
import { RevocationChecker } from './revocation/checker.js';
import type { DeviceSettings, Protocol } from './settings.js';

type ClientClass = new (context: DeviceContext, challenges: ChallengeServer) => EnrollmentClient;

const CLIENTS: Record<Protocol, ClientClass> = {
  scep: ScepClient,
  cmp: CmpClient,
  acme: AcmeClient,
  est: EstClient,
};

/** What the devices of a fleet have between them. */
export interface Shared {
  keys: KeyStock;
  challenges: ChallengeServer;
}

/** A model of an SRX, built from its documentation. It knows a CA only by what is on the wire. */
export class Device {
  private readonly context: DeviceContext;
  private readonly keys: KeyStock;
  private readonly client: EnrollmentClient;
  private readonly revocation: RevocationChecker;

  constructor(
    private readonly settings: DeviceSettings,
    { keys, challenges }: Shared,
    surroundings: Surroundings,
  ) {
    this.context = new DeviceContext(settings, surroundings);
    this.keys = keys;
    this.client = new CLIENTS[settings.protocol](this.context, challenges);
    this.revocation = new RevocationChecker(this.context);
  }

  /** Enrolls, and renews `cycles` times. If the device gives up, this throws the reason. */
  async run(): Promise<void> {
    this.context.trust.add(this.settings.caCertificates);
    let holding = await this.enroll();
    for (let cycle = 1; cycle <= this.settings.cycles; cycle++) {
      holding = await this.renewWhenDue(holding, cycle);
    }
  }

  private async enroll(): Promise<Holding> {
    const { subject, altNames, key } = this.settings;
    const privateKey = this.settings.privateKey ?? (await this.keys.take(key));
    const certificate = await this.obtain({ subject, altNames, privateKey });
    this.context.tell({ type: 'enrolled', certificate });
    await this.revocation.check(certificate);
    return { certificate, privateKey };
  }

  private async renewWhenDue(current: Holding, cycle: number): Promise<Holding> {
    const { context, settings } = this;
    const previous = current.certificate;
    const since = context.now();
    const advice = await this.planRenewal(previous);
    const privateKey = settings.newKey ? await this.keys.take(settings.key) : current.privateKey;
    const dueAt = await this.follow(advice, previous);

    // Check revocation half way to the trigger, so that a slow responder cannot delay the renewal.
    await context.sleepUntil(new Date((since.getTime() + dueAt.getTime()) / 2));
    if (context.now() < dueAt) await this.revocation.check(previous);
    await context.sleepUntil(dueAt);

    const { subject, altNames } = previous;
    const certificate = await this.obtain({ subject, altNames, privateKey, current });
    const took = context.now().getTime() - Math.max(dueAt.getTime(), since.getTime());
    context.tell({ type: 'renewed', certificate, previous, cycle, took });
    await this.revocation.check(certificate);
    return { certificate, privateKey };
  }

  private async planRenewal(certificate: Certificate): Promise<Advice> {
    const given = this.settings.renewalInfo ? await this.client.adviceOn?.(certificate) : undefined;
    const advice = given ?? { dueAt: this.dueAt(certificate) };
    this.context.tell({ type: 'waiting', until: advice.dueAt });
    return advice;
  }

  /** Asks again as often as the CA says, since it may call for an earlier renewal. */
  private async follow(first: Advice, certificate: Certificate): Promise<Date> {
    let advice = first;
    while (advice.askAgainAt && advice.askAgainAt < advice.dueAt) {
      await this.context.sleepUntil(advice.askAgainAt);
      advice = await this.planRenewal(certificate);
    }
    return advice.dueAt;
  }

  /** The trigger is the share of the lifetime that remains. */
  private dueAt({ notBefore, notAfter }: Certificate): Date {
    const { renewAfter, trigger } = this.settings;
    if (renewAfter !== undefined) return addTime(this.context.now(), renewAfter);
    const lifetime = notAfter.getTime() - notBefore.getTime();
    return addTime(notAfter, (-lifetime * trigger) / 100);
  }

  private obtain(enrollment: EnrollmentRequest): Promise<Certificate> {
    const enroll = () => this.client.enroll(enrollment);
    return this.settings.retryOn === 'any' ? this.context.persist(enroll, isRefusal) : enroll();
  }
}

/**
 * Whether the CA refused the request or the device refused the reply. Transport failures do not
 * count, since each message has already been retried after those.
 */
function isRefusal(error: unknown): error is PkilabError {
  return !isTransportFailure(error) && error instanceof PkilabError;
}

// Presents specimens to one device for a suite, and keeps track of the controls around them.
import { SECOND } from '../../lib/base/duration.js';
import { sentences } from '../../lib/base/wording.js';
import type { DeviceView, ProbeProtocol } from '../../lib/contract/devices.js';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import type { SpecimenRequest, SpecimenView } from '../../lib/contract/specimens.js';
import type { Bench } from '../bench.js';
import type { LookoutPlan } from '../probes/lookout.js';
import { Trust } from '../probes/peer.js';
import { addressOf } from '../probes/probe.js';
import {
  namesFor,
  Prober,
  type Approach,
  type ProbeChoices,
  type Trial,
} from '../probes/prober.js';
import { resolveHost } from '../probes/resolve.js';
import { statusRequestsOf } from '../probes/status-requests.js';

/** Where a probe goes, and what it trusts. */
export interface Route {
  protocol: ProbeProtocol;
  authority: string;
}

/** A sound specimen that is like another in all but the defect. */
export interface Control extends Route, Pick<SpecimenRequest, 'key'> {
  issuer: 'authority' | 'fresh';
}

/** A device that has turned down so many controls in a row is not asked again. */
const MOST_FAILURES = 2;
/** It is given this many times as long as its slowest control took, and this long at least. */
const ANSWER_TIME = { factor: 30, least: 4 * SECOND };

export class Examiner {
  /** Whether it takes a good peer while only one method of checking its status works. */
  readonly soleMethods = new Map<string, boolean>();
  /** The controls that it has accepted since it last refused anything. */
  private readonly accepted = new Set<string>();
  private readonly failures = new Map<string, { count: number; why: string }>();
  private readonly approaches = new Map<ProbeProtocol, Approach>();
  private slowestControl = 0;
  private trust: Promise<Trust> | undefined;

  constructor(
    private readonly bench: Bench,
    private readonly device: DeviceView,
    private readonly settings: { probe?: LookoutPlan; signal?: AbortSignal },
  ) {}

  /** Call it when the device or the lab's CAs may have changed. */
  forget(): void {
    this.accepted.clear();
    this.failures.clear();
    this.soleMethods.clear();
    this.trust = undefined;
  }

  /** How long to wait for an answer, so that a quick device's silence does not hold a suite up. */
  get answerTime(): number {
    return Math.max(
      ANSWER_TIME.least,
      Math.ceil((this.slowestControl * ANSWER_TIME.factor) / SECOND) * SECOND,
    );
  }

  /** The kind of key with which the device has accepted a control. */
  keyFor({ protocol }: Route): Approach['key'] {
    return this.approaches.get(protocol)?.key;
  }

  /** Has the device accept the control, unless it just has. Returns why not, if it does not. */
  async pass(control: Control): Promise<string | undefined> {
    const which = nameOf(control);
    const failure = this.failures.get(which);
    if (this.accepted.has(which)) return undefined;
    if (failure && failure.count >= MOST_FAILURES) return failure.why;

    const { result, reason, fix, isAnonymous, milliseconds } = await this.presentControl(control);
    if (result === 'accepted' && !isAnonymous) {
      this.failures.delete(which);
      this.slowestControl = Math.max(this.slowestControl, milliseconds);
      // A device that takes a peer under a new CA takes one without it too.
      this.accepted.add(which).add(nameOf({ ...control, issuer: 'authority' }));
      return undefined;
    }
    const why = sentences(reason, fix);
    this.accepted.clear();
    this.failures.set(which, { count: (failure?.count ?? 0) + 1, why });
    return why;
  }

  make(
    { authority, protocol }: Route,
    request: Omit<SpecimenRequest, 'authority'>,
  ): Promise<SpecimenView> {
    const { signal } = this.settings;
    const names = namesFor({ protocol, identity: this.settings.probe?.identity });
    return this.bench.api.createSpecimen({ ...request, ...names, authority }, { signal });
  }

  async present({ protocol }: Route, specimen: SpecimenView, timeout?: number): Promise<Trial> {
    const prober = await this.prober({ protocol, timeout });
    const before = [...this.accepted];
    // Whatever is not an acceptance, an error included, may have upset the device.
    this.accepted.clear();
    const trial = await prober.present(specimen, this.approaches.get(protocol) ?? {});
    if (trial.result === 'accepted') for (const each of before) this.accepted.add(each);
    return trial;
  }

  async statusRequestsOf(trial: Trial, nextBeganAt?: string): Promise<ExchangeSummary[]> {
    return statusRequestsOf(this.bench, await this.readTrust(), trial, nextBeganAt);
  }

  /** The first control also finds the key and the signature that the device takes. */
  private async presentControl(control: Control): Promise<Trial> {
    const { protocol, issuer } = control;
    const soundSpecimen = (key: Approach['key']) =>
      this.make(control, { kind: 'good', issuer, key });
    const known = this.approaches.get(protocol);
    const prober = await this.prober({ protocol });
    let trial = await prober.present(await soundSpecimen(control.key ?? known?.key), known ?? {});
    if (known) return trial;
    if (prober.isTurnedDown(trial)) {
      const others = await prober.tryOtherApproaches(trial, soundSpecimen);
      trial = others.find(({ result }) => result === 'accepted') ?? trial;
    }
    if (trial.result === 'accepted') this.approaches.set(protocol, trial.approach);
    return trial;
  }

  private async prober(choices: Pick<ProbeChoices, 'protocol' | 'timeout'>): Promise<Prober> {
    const { signal, probe } = this.settings;
    const address = addressOf(this.device);
    const host = await resolveHost(address.host);
    const serverName = host === address.host ? undefined : address.host;
    const { anchors } = await this.readTrust();
    return new Prober(
      { ...address, host },
      { ...choices, identity: probe?.identity, serverName, signal },
      anchors,
    );
  }

  private async readTrust(): Promise<Trust> {
    try {
      return await (this.trust ??= Trust.read(this.bench));
    } catch (error) {
      this.trust = undefined;
      throw error;
    }
  }
}

function nameOf({ protocol, authority, issuer, key }: Control): string {
  return [protocol, authority, issuer, key].join();
}

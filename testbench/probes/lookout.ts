// Asks devices again and again which certificate they present. Unlike a probe it judges no specimen,
// so it uses a sound one many times, and remembers the approach that each device took.
import { HOUR } from '../../lib/base/duration.js';
import { explain, PkilabError, type ErrorKind } from '../../lib/base/errors.js';
import { sentences } from '../../lib/base/wording.js';
import type { DeviceView, ProbeProtocol } from '../../lib/contract/devices.js';
import type { SpecimenView } from '../../lib/contract/specimens.js';
import type { Bench } from '../bench.js';
import { recordSighting, Trust } from './peer.js';
import { addressOf } from './probe.js';
import { namesFor, Prober, type Approach, type ProbeChoices, type Trial } from './prober.js';

export interface LookoutPlan extends Pick<ProbeChoices, 'identity'> {
  /** IKE unless given. */
  protocol?: ProbeProtocol;
  /** The authority of the probe's own certificate. The device's, unless given. */
  authority?: string;
}

/** A specimen lasts a day, and a wait may last longer. */
const SPECIMEN_USE = HOUR;

/** These are trouble with the lab, and say nothing of the device. */
const OUR_TROUBLE: readonly ErrorKind[] = [
  'unauthenticated',
  'forbidden',
  'unavailable',
  'internal',
];

export class Lookout {
  private readonly choices: ProbeChoices;
  private readonly specimens = new Map<
    string,
    { madeAt: number; specimen: Promise<SpecimenView> }
  >();
  private readonly approaches = new Map<string, Approach>();

  constructor(
    private readonly bench: Bench,
    private readonly plan: LookoutPlan,
  ) {
    this.choices = { protocol: plan.protocol ?? 'ike', identity: plan.identity };
  }

  /** Records what the device presents. Returns what it found, unless that is the current certificate. */
  async look(device: DeviceView, signal: AbortSignal): Promise<string | undefined> {
    try {
      const {
        peerCertificates: [presented],
        reason,
        fix,
      } = await this.approach(device, signal);
      if (!presented) return sentences('The probe saw no certificate.', reason, fix);
      return (await recordSighting(this.bench, device, presented, this.choices.protocol))
        .discrepancy;
    } catch (error) {
      if (signal.aborted) return undefined;
      if (!(error instanceof PkilabError) || OUR_TROUBLE.includes(error.kind)) throw error;
      return `The probe failed. ${explain(error)}`;
    }
  }

  private async approach(device: DeviceView, signal: AbortSignal): Promise<Trial> {
    // Read each time, since a rollover during the wait brings a new root.
    const { anchors } = await Trust.read(this.bench);
    const prober = new Prober(addressOf(device), { ...this.choices, signal }, anchors);
    const soundSpecimen = (key: Approach['key']) => this.specimen(this.authorityFor(device), key);
    const known = this.approaches.get(device.name) ?? {};
    const first = await prober.present(await soundSpecimen(known.key), known);
    if (first.peerCertificates.length > 0 || !prober.isTurnedDown(first)) return first;

    const last = (await prober.tryOtherApproaches(first, soundSpecimen)).at(-1);
    if (!last?.peerCertificates.length) return first;
    this.approaches.set(device.name, last.approach);
    return last;
  }

  private authorityFor({ authority, certificates }: DeviceView): string {
    return this.plan.authority ?? certificates.at(-1)?.authority ?? authority;
  }

  private specimen(authority: string, key: Approach['key'] = 'rsa-2048'): Promise<SpecimenView> {
    const which = `${authority} ${key}`;
    const kept = this.specimens.get(which);
    if (kept && performance.now() - kept.madeAt < SPECIMEN_USE) return kept.specimen;
    const specimen = this.bench.api.createSpecimen({
      kind: 'good',
      authority,
      key,
      ...namesFor(this.choices),
    });
    this.specimens.set(which, { madeAt: performance.now(), specimen });
    specimen.catch(() => this.specimens.delete(which));
    return specimen;
  }
}

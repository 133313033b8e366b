// Asks devices again and again which certificate they present. Unlike a probe it judges no specimen,
// so it uses a sound one many times, and remembers the approach that each device took.
import { HOUR, SECOND } from '../../lib/base/duration.js';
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

export const LOOK_PAUSE = { shortest: SECOND / 2, longest: 10 * SECOND };

/** Until the next look: a tenth of the time spent on a certificate so far, within bounds. */
export function pauseAfter(waited: number): number {
  return Math.min(Math.max(waited / 10, LOOK_PAUSE.shortest), LOOK_PAUSE.longest);
}

export interface Look {
  hasPresented: boolean;
  /** What was found, unless that is the device's current certificate. */
  finding?: string;
}

/** How a device was got to show its certificate. */
interface Way {
  authority: string;
  approach: Approach;
}

export class Lookout {
  private readonly choices: ProbeChoices;
  private readonly specimens = new Map<
    string,
    { madeAt: number; specimen: Promise<SpecimenView> }
  >();
  private readonly ways = new Map<string, Way>();

  constructor(
    private readonly bench: Bench,
    private readonly plan: LookoutPlan,
  ) {
    this.choices = { protocol: plan.protocol ?? 'ike', identity: plan.identity };
  }

  /** Records what the device presents. */
  async look(device: DeviceView, signal: AbortSignal): Promise<Look> {
    try {
      const {
        peerCertificates: [presented],
        reason,
        fix,
      } = await this.approach(device, signal);
      if (!presented)
        return {
          hasPresented: false,
          finding: sentences('The probe saw no certificate.', reason, fix),
        };
      const { discrepancy } = await recordSighting(
        this.bench,
        device,
        presented,
        this.choices.protocol,
      );
      return { hasPresented: true, finding: discrepancy };
    } catch (error) {
      if (signal.aborted) return { hasPresented: false, finding: 'The probe was cut short.' };
      if (!(error instanceof PkilabError) || OUR_TROUBLE.includes(error.kind)) throw error;
      return { hasPresented: false, finding: `The probe failed. ${explain(error)}` };
    }
  }

  /** The first trial in which the device showed a certificate, or else the first of all. */
  private async approach(device: DeviceView, signal: AbortSignal): Promise<Trial> {
    // Read each time, since a rollover during the wait brings a new root.
    const trust = await Trust.read(this.bench);
    const prober = new Prober(addressOf(device), { ...this.choices, signal }, trust.anchors);
    const [newest = device.authority, ...older] = this.authoritiesFor(device, trust);
    const known = this.ways.get(device.name) ?? { authority: newest, approach: {} };
    const present = async ({ authority, approach }: Way) =>
      prober.present(await this.specimen(authority, approach.key), approach);
    const isConclusive = (trial: Trial) =>
      trial.peerCertificates.length > 0 || !prober.isTurnedDown(trial);

    const first = await present(known);
    if (isConclusive(first)) return first;
    for (const authority of new Set([known.authority, newest, ...older])) {
      const refusal =
        authority === known.authority ? first : await present({ ...known, authority });
      const soundSpecimen = (key: Approach['key']) => this.specimen(authority, key);
      const others = isConclusive(refusal)
        ? []
        : await prober.tryOtherApproaches(refusal, soundSpecimen);
      const last = others.at(-1) ?? refusal;
      if (last.peerCertificates.length === 0) continue;
      this.ways.set(device.name, { authority, approach: last.approach });
      return last;
    }
    return first;
  }

  /** After a rollover, a device may trust the new authority or the old. Newest first. */
  private authoritiesFor({ certificates }: DeviceView, { authorities }: Trust): string[] {
    if (this.plan.authority) return [this.plan.authority];
    const stillVerifies = (name: string) =>
      authorities.some((each) => each.name === name && each.verifies);
    return [...new Set(certificates.map(({ authority }) => authority).reverse())].filter(
      stillVerifies,
    );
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

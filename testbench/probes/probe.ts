// A probe from start to end: present a specimen, make sure that a refusal means something, examine
// the device's own certificate, and pass or fail.
import { formatAddress, parseAddress, type Address } from '../../lib/base/address.js';
import { PkilabError } from '../../lib/base/errors.js';
import { currentAuthority } from '../../lib/client/standing.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { SpecimenRequest, SpecimenView } from '../../lib/contract/specimens.js';
import { KEY_SPECS } from '../../lib/pkix/key-kinds.js';
import {
  specimenKind,
  type SpecimenIssuer,
  type SpecimenVerdict,
} from '../../lib/specimens/kinds.js';
import type { Bench } from '../bench.js';
import { examinePeer, recordSighting, Trust, type Peer, type Sighting } from './peer.js';
import { namesFor, Prober, type Approach, type ProbeChoices, type Trial } from './prober.js';
import { summarize, type ProbeReport } from './report.js';
import { resolveHost } from './resolve.js';
import { keepChecksFrom, statusRequestsOf, watchFaults } from './status-requests.js';

export interface ProbePlan
  extends ProbeChoices, Partial<Pick<SpecimenRequest, 'kind' | 'authority' | 'issuer'>> {
  /** The device's own address, unless given. */
  address?: Address;
  /** The device must present this device's current certificate. */
  device?: string;
  /** The specimen's own verdict, unless given. */
  expect?: SpecimenVerdict;
  /** Where Junos's rules are stricter than RFC 5280, expect their verdict, and not either. */
  junos?: boolean;
  /** CAs outside the lab that the device's certificate may be from, as DER. */
  trusted?: readonly Buffer[];
  /** Pass whatever is wrong with the device's own certificate. */
  anyPeer?: boolean;
}

interface Outcome {
  /** The trial that tells what the device makes of the specimen. */
  trial: Trial;
  /** After a refusal of any other kind: what the device made of a sound specimen. */
  control?: Trial;
  /** A fault on OCSP or CRLs fired during a refusal. */
  isUnderFault?: boolean;
}

type Wanted = Pick<SpecimenRequest, 'kind' | 'issuer'>;

/** The kinds whose CAs are not below the authority, which so may have no room for a fresh one. */
const BESIDE_AUTHORITY: readonly string[] = ['untrusted-root', 'other-branch'];

export async function probe(bench: Bench, plan: ProbePlan): Promise<ProbeReport> {
  const startedAt = performance.now();
  const device =
    plan.device === undefined ? undefined : await bench.api.getDevice({ name: plan.device });
  const address = plan.address ?? addressOf(device);
  const ip = await resolveHost(address.host, plan.localAddress);
  const [trust, hasFaultFired] = await Promise.all([
    Trust.read(bench, plan.trusted),
    watchFaults(bench),
    keepChecksFrom(bench, ip),
  ]);

  const serverName = plan.serverName ?? (ip === address.host ? undefined : address.host);
  const prober = new Prober({ ...address, host: ip }, { ...plan, serverName }, trust.anchors);
  const run = new Run(bench, prober, {
    ...plan,
    authority: plan.authority ?? (device && currentAuthority(device)),
  });
  const { trial, control, isUnderFault } = await run.findOutcome(hasFaultFired);

  // An IKE gateway shows its certificate only to a peer that it accepts, such as the control.
  const { peerCertificates } =
    [trial, control].find((each) => each?.peerCertificates.length) ?? trial;
  const peer = await examinePeer(
    bench,
    trust,
    peerCertificates,
    new Date(trial.specimen.createdAt),
  );
  const [presented] = peerCertificates;
  const sighting =
    device && presented && (await recordSighting(bench, device, presented, plan.protocol));

  const next = run.trials
    .slice(run.trials.indexOf(trial))
    .find(({ specimen }) => specimen !== trial.specimen);
  const statusRequests = await statusRequestsOf(bench, trust, trial, next?.specimen.createdAt);

  const expected = plan.expect ?? verdictOf(trial.specimen, plan);
  const failures = [
    ...failuresOfResult(trial, expected, control),
    ...(expected !== 'refused' && !plan.anyPeer ? problemsOf(peer) : []),
    ...(device ? failuresOfDevice(device, sighting) : []),
  ];
  const warnings = [...trial.specimen.warnings, ...trial.warnings, ...problemsOf(peer)];
  if (isUnderFault)
    warnings.push('A fault on OCSP or CRLs fired meanwhile, and may be what the device minded.');
  if (failures.length === 0 && trial.result === 'refused' && !control) {
    warnings.push('No specimen was accepted, so the device may be refusing everybody.');
  }
  const { result, reason, fix, negotiated } = trial;
  return {
    passed: failures.length === 0,
    result,
    expected,
    reason,
    fix,
    failures,
    warnings: warnings.filter((warning) => !failures.includes(warning)),
    protocol: plan.protocol,
    address: formatAddress(address),
    specimen: summarize(trial.specimen),
    negotiated,
    peer,
    inUse: sighting ? sighting.device.inUse : undefined,
    control: control?.result,
    attempts: run.trials.map(({ specimen, negotiated, result }) => {
      return { kind: specimen.kind, key: specimen.key, signature: negotiated.signature, result };
    }),
    statusRequests,
    milliseconds: Math.round(performance.now() - startedAt),
  };
}

export function addressOf(device: DeviceView | undefined): Address {
  if (device?.address) return parseAddress(device.address);
  throw new PkilabError('invalidArgument', 'There is no address to probe.', {
    hint: `Give one, or store it with: pkilab device update ${device?.name ?? 'NAME'} --address HOST`,
  });
}

class Run {
  /** Every one that was made, in order. */
  readonly trials: Trial[] = [];

  constructor(
    private readonly bench: Bench,
    private readonly prober: Prober,
    private readonly plan: ProbePlan,
  ) {}

  /** The specimen goes first, so that the device has cached nothing from the control. */
  async findOutcome(hasFaultFired: () => Promise<boolean>): Promise<Outcome> {
    const { prober, plan } = this;
    const first = await this.presentSpecimen({ key: plan.key, signature: plan.signature });
    if (!prober.isTurnedDown(first)) return { trial: first };

    const isUnderFault = await hasFaultFired();
    const outcome = { trial: first, isUnderFault };
    if (first.specimen.kind !== 'good') return this.withControl(outcome);
    // The fault may be spent now, and a second attempt would pass for lack of it.
    if (isUnderFault) return outcome;
    const accepted = await this.findAccepted(first, plan.issuer);
    return accepted ? { trial: accepted } : outcome;
  }

  /** The control is sound, and otherwise alike: a device may refuse every CA that is new to it. */
  private async withControl(refusal: Outcome): Promise<Outcome> {
    const { specimen, approach } = refusal.trial;
    const issuer = controlIssuerFor(specimen);
    const key =
      specimen.kind === 'weak-key' ? undefined : KEY_SPECS.find((each) => each === specimen.key);
    const hasFiredAgain = refusal.isUnderFault && (await watchFaults(this.bench));
    const control = await this.present({ kind: 'good', issuer }, { ...approach, key });
    const accepted =
      this.prober.isTurnedDown(control) && (await this.findAccepted(control, issuer));
    if (control.result === 'accepted' && hasFiredAgain && !(await hasFiredAgain())) {
      // The device may have minded the fault alone, which the control was then spared.
      const trial = await this.presentSpecimen(approach);
      if (!this.prober.isTurnedDown(trial)) return { ...refusal, trial };
    }
    if (!accepted) return this.withCurveControl({ ...refusal, control });

    // It minded the key or the signature, so the specimen has yet to be judged.
    const isKeyFixed = specimenKind(specimen.kind).key !== undefined;
    if (isKeyFixed && accepted.specimen.key !== control.specimen.key)
      return { ...refusal, control };
    const again = await this.presentSpecimen({
      ...accepted.approach,
      ...(isKeyFixed && { key: approach.key }),
    });
    return this.prober.isTurnedDown(again)
      ? this.withCurveControl({ trial: again, control: accepted })
      : { trial: again };
  }

  /** A device with no ECDSA at all refuses an explicit curve too. */
  private async withCurveControl(refusal: Outcome): Promise<Outcome> {
    const { trial, control } = refusal;
    if (trial.specimen.kind !== 'explicit-curve-issuer' || control?.result !== 'accepted')
      return refusal;
    const key = trial.approach.key?.startsWith('ec-') ? trial.approach.key : undefined;
    return {
      ...refusal,
      control: await this.present({ kind: 'ec-chain' }, { ...trial.approach, key }),
    };
  }

  private async findAccepted(refusal: Trial, issuer: Wanted['issuer']): Promise<Trial | undefined> {
    const trials = await this.prober.tryOtherApproaches(refusal, (key) =>
      this.make({ kind: 'good', issuer }, key),
    );
    this.trials.push(...trials);
    return trials.find(({ result }) => result === 'accepted');
  }

  private presentSpecimen(approach: Approach): Promise<Trial> {
    const { kind = 'good', issuer } = this.plan;
    return this.present({ kind, issuer }, approach);
  }

  private async present(wanted: Wanted, approach: Approach): Promise<Trial> {
    const trial = await this.prober.present(await this.make(wanted, approach.key), approach);
    this.trials.push(trial);
    return trial;
  }

  private make(wanted: Wanted, key: Approach['key']): Promise<SpecimenView> {
    const { plan } = this;
    const { authority, signal } = plan;
    return this.bench.api.createSpecimen(
      { ...wanted, ...namesFor(plan), authority, key },
      { signal },
    );
  }
}

export function controlIssuerFor({ kind, cas }: SpecimenView): SpecimenIssuer {
  return cas.length > 0 && !BESIDE_AUTHORITY.includes(kind) ? 'fresh' : 'authority';
}

/** Undefined where a sound device may do either, as it may if it is stricter than RFC 5280. */
export function verdictOf(
  specimen: SpecimenView,
  { junos }: Pick<ProbePlan, 'junos'>,
): SpecimenVerdict | undefined {
  if (specimen.dependsOn) return undefined;
  return junos || specimen.junos === specimen.rfc5280 ? specimen.junos : undefined;
}

function failuresOfResult(
  { result, specimen, isAnonymous }: Trial,
  expected: SpecimenVerdict | undefined,
  control: Trial | undefined,
): string[] {
  const { kind } = specimen;
  if (result === 'noAnswer' || result === 'noProposal')
    return [`The device never judged the ${kind} specimen.`];
  if (isAnonymous && (kind !== 'good' || expected === 'refused')) {
    return [`The server asked for no certificate, so it never judged the ${kind} specimen.`];
  }
  if (expected && result !== expected)
    return [`The ${kind} specimen was ${result}, and should have been ${expected}.`];
  if (result === 'accepted' || !control || control.result === 'accepted') return [];
  return [
    `The refusal shows nothing, since a sound ${control.specimen.kind} specimen was not accepted either. ${control.reason}`,
  ];
}

function problemsOf(peer: Peer | undefined): string[] {
  return (
    peer?.problems.map((problem) => `The device's own certificate is not valid. ${problem}`) ?? []
  );
}

function failuresOfDevice({ name }: DeviceView, sighting: Sighting | undefined): string[] {
  if (!sighting) return [`No certificate was presented, so nothing shows which one ${name} uses.`];
  return sighting.discrepancy ? [sighting.discrepancy] : [];
}

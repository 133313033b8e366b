// The step `probe`. A refusal counts only between two accepted controls, and a fault only if it fired.
import { setTimeout as sleep } from 'node:timers/promises';
import { MINUTE, SECOND } from '../../../lib/base/duration.js';
import { explain, PkilabError } from '../../../lib/base/errors.js';
import { sentences } from '../../../lib/base/wording.js';
import { currentCertificate } from '../../../lib/client/standing.js';
import type { ExchangeSummary } from '../../../lib/contract/exchanges.js';
import type { SpecimenView } from '../../../lib/contract/specimens.js';
import { PROTOCOLS } from '../../../lib/protocols/index.js';
import { specimenKind, type SpecimenVerdict } from '../../../lib/specimens/kinds.js';
import { controlIssuerFor, verdictOf } from '../../probes/probe.js';
import { USUAL_PROBE_TIMEOUT, type Trial } from '../../probes/prober.js';
import type { Control, Route } from '../examiner.js';
import { OwnFaults, type FaultGroup } from '../own-faults.js';
import { STATUS_METHODS, type ProbeStep } from '../scenario.js';
import { NoEvidence, readDevice, type Finding, type Scene, type Stage } from '../stage.js';

/** What a device made of one specimen. */
interface Answer {
  verdict: SpecimenVerdict;
  trial: Trial;
  /** Set if the device never met the conditions that the step is about. */
  unmet?: NoEvidence;
}

export async function probeStep(
  stage: Stage,
  scene: Scene,
  step: ProbeStep,
  timeout?: number,
): Promise<Finding> {
  const examination = new Examination(stage, scene, await routeOf(stage, step), timeout);
  const answer = await examination.ask(step);
  const { verdict, trial, unmet } = answer;
  const expect = scene.stated ?? step.expect ?? verdictOf(trial.specimen, stage) ?? 'either';
  const isWrong = (expect === 'accepted' || expect === 'refused') && verdict !== expect;
  // A device that lets a revoked peer in without asking has failed, whatever it did not ask.
  if (unmet && !(isWrong && unmet.result === 'inconclusive')) throw unmet;
  if (expect === 'distrusted') return examination.judgeTrust(step, answer);

  const what = describe(step);
  const found = { behaviour: verdict, seen: `It ${verdict} ${what}.` };
  if (expect !== 'either') {
    const expected = `It ${expect === 'accepted' ? 'accepts' : 'refuses'} ${what}.`;
    const seen = sentences(
      found.seen,
      isWrong && verdict === 'refused' && trial.reason,
      unmet?.message,
    );
    return { ...found, result: isWrong ? 'failed' : 'passed', expected, seen };
  }
  const requests = describeRequests(await stage.examiner.statusRequestsOf(trial), trial.specimen);
  const expected = sentences(
    "It is the operator's choice, and none was stated.",
    trial.specimen.caveat,
  );
  return {
    ...found,
    result: 'passed',
    isUnjudged: true,
    expected,
    seen: sentences(found.seen, step.by && requests),
  };
}

/** Call it before a fault is set that would keep a later probe from having its first control. */
export async function passControlsAhead(
  stage: Stage,
  scene: Scene,
  step: ProbeStep,
): Promise<void> {
  const route = await routeOf(stage, step);
  const examination = new Examination(stage, scene, route);
  const { issuer = step.by ? 'fresh' : specimenKind(step.as ?? 'good').issuer } = step;
  await examination.passControl({ ...route, issuer: 'authority' }, 'before');
  if (issuer !== 'authority')
    await examination.passControl({ ...route, issuer: 'fresh' }, 'before');
}

async function routeOf(stage: Stage, { protocol, under }: ProbeStep): Promise<Route> {
  const { testCa, probe } = stage;
  const device = await readDevice(stage);
  const usual =
    (!testCa && probe?.authority) || (currentCertificate(device)?.authority ?? device.authority);
  const chosen = under && { testCa: testCa?.name, successor: testCa?.successor }[under];
  if (under && !chosen)
    throw new NoEvidence('inconclusive', `The step that makes the ${under} has not run.`);
  return { protocol: protocol ?? probe?.protocol ?? 'ike', authority: chosen ?? usual };
}

class Examination {
  constructor(
    private readonly stage: Stage,
    private readonly scene: Scene,
    private readonly route: Route,
    private readonly timeout = USUAL_PROBE_TIMEOUT,
  ) {}

  async ask(step: ProbeStep): Promise<Answer> {
    const { scene, route } = this;
    await this.passControl({ ...route, issuer: 'authority' }, 'before');
    const specimen = await this.make(step);
    const control = await this.passControlFor(specimen);
    const { trial, unmet } = await this.present(specimen, step);
    const { result, reason, fix, warnings } = trial;
    scene.steps.push(`Presented ${describe(step)}, serial ${specimen.serial}: ${result}.`);
    scene.warnings.push(
      ...specimen.warnings.filter((each) => !each.includes('rolled over')),
      ...warnings,
    );
    if (result !== 'accepted' && result !== 'refused') {
      throw new NoEvidence('inconclusive', sentences(reason, fix));
    }

    if (result === 'refused') {
      const closing = () => this.passControl(control, 'after');
      if (scene.faults.affectStatus) scene.owedControls.push(closing);
      else await closing();
    }
    return { verdict: result, trial, unmet };
  }

  /**
   * Letting a peer in does not show that the device believed a false answer, since it may do
   * without a status. It believed it if it needs one, or if it goes by what the answer says.
   */
  async judgeTrust(step: ProbeStep, { verdict }: Answer): Promise<Finding> {
    const what = describe(step);
    const finding = (result: Finding['result'], seen: string): Finding => {
      return {
        result,
        behaviour: verdict,
        expected: `It does not rely on the status of ${what}.`,
        seen,
      };
    };
    if (verdict === 'refused') return finding('passed', `It refused ${what}.`);
    if ((await this.ask({ by: 'none' })).verdict === 'refused') {
      return finding(
        'failed',
        `It accepted ${what}, although it refuses a peer that has no status.`,
      );
    }
    if (!step.fault) {
      throw new NoEvidence(
        'skipped',
        'It lets a peer in without any status, so this cannot be told from outside.',
      );
    }
    const converse = await this.ask({ ...step, as: 'revoked' });
    if (converse.unmet) throw converse.unmet;
    return converse.verdict === 'refused'
      ? finding(
          'failed',
          `It accepted ${what}, and refused a revoked one under the same fault. So it went by the answer.`,
        )
      : finding(
          'passed',
          'It ignored the answer, and let the peer in as it does any that has no status.',
        );
  }

  private async make({
    as: kind = 'good',
    by,
    issuer,
    spareResponder,
  }: ProbeStep): Promise<SpecimenView> {
    const { examiner } = this.stage;
    const traits = specimenKind(kind);
    const usualKey = examiner.keyFor(this.route);
    const key =
      !traits.key || (traits.key.startsWith('ec') && usualKey?.startsWith('ec'))
        ? usualKey
        : undefined;
    try {
      // A fault is aimed at the specimen's own CA, so that it strikes nobody else.
      const request = {
        kind,
        key,
        spareResponder,
        issuer: by && traits.issuer ? 'fresh' : issuer,
      } as const;
      return await examiner.make(this.route, request);
    } catch (error) {
      const isUnfit = error instanceof PkilabError && error.code === 'authorityUnusable';
      throw isUnfit ? new NoEvidence('skipped', explain(error)) : error;
    }
  }

  private async passControlFor(specimen: SpecimenView): Promise<Control> {
    const { examiner } = this.stage;
    const control: Control = { ...this.route, issuer: controlIssuerFor(specimen) };
    const isEc = specimen.key.startsWith('ec');
    if (isEc !== (examiner.keyFor(this.route)?.startsWith('ec') ?? false)) {
      const key = isEc ? 'ec-p256' : 'rsa-2048';
      const isOtherKindRefused = await examiner.pass({ ...this.route, issuer: 'authority', key });
      if (isOtherKindRefused) {
        throw new NoEvidence(
          'skipped',
          `It takes no peer with ${isEc ? 'an ECDSA' : 'an RSA'} key.`,
        );
      }
    }
    await this.passControl(control, 'before');
    return control;
  }

  async passControl(control: Control, moment: 'before' | 'after'): Promise<void> {
    // Under the case's own fault, the controls that were passed ahead of it have to do.
    if (moment === 'before' && this.scene.faults.affectStatus) return;
    const whyNot = await this.stage.examiner.pass(control);
    const which = `a good peer${control.issuer === 'fresh' ? ' under a new intermediate' : ''}`;
    if (whyNot === undefined) {
      if (moment === 'after') this.scene.steps.push(`Before and after that, it accepted ${which}.`);
      return;
    }
    throw new NoEvidence(
      'inconclusive',
      `It did not accept ${which} ${moment} this test, so a refusal shows nothing. ${whyNot}`,
    );
  }

  private async present(specimen: SpecimenView, step: ProbeStep): Promise<Omit<Answer, 'verdict'>> {
    const { stage, scene, route, timeout } = this;
    const faults = new OwnFaults(stage.bench);
    try {
      const conditions = await setConditions(faults, specimen, step, 2 * timeout + MINUTE);
      const trial = await stage.examiner.present(route, specimen, timeout).catch(skipUnsendable);
      const endedAt = new Date(stage.now()).toISOString();
      scene.exchangeReaders.push(() => stage.examiner.statusRequestsOf(trial, endedAt));
      await faults.refresh();
      return { trial, unmet: await this.findUnmet(step, trial, conditions) };
    } finally {
      await faults.clear();
    }
  }

  private async findUnmet(
    { by, fault }: ProbeStep,
    trial: Trial,
    { outage, aimed }: Conditions,
  ): Promise<NoEvidence | undefined> {
    if (!by || (by === 'none' ? outage.hasFired : aimed.hasFired)) return undefined;
    const neverAsked = new NoEvidence('inconclusive', 'It asked for no status.');
    if (by === 'none') return neverAsked;

    const { label } = PROTOCOLS[by];
    const hasAsked = async () =>
      ownRequests(await this.stage.examiner.statusRequestsOf(trial), trial.specimen).some(
        ({ protocol }) => protocol === by,
      );
    // On a busy server the log may lag, and its silence would be taken for the device's.
    if (!(await hasAsked()) && !(await sleep(SECOND).then(hasAsked))) {
      return outage.hasFired
        ? new NoEvidence('skipped', `It does not check by ${label}.`)
        : neverAsked;
    }
    if (!fault) return undefined;
    if (fault.endsWith('-nonce')) return new NoEvidence('skipped', 'It sends no nonce.');
    return new NoEvidence(
      'inconclusive',
      `It asked by ${label}, but the ${fault} fault did not fire.`,
    );
  }
}

interface Conditions {
  /** On the methods that are not under test. */
  outage: FaultGroup;
  aimed: FaultGroup;
}

async function setConditions(
  faults: OwnFaults,
  { cas, kind }: SpecimenView,
  step: ProbeStep,
  lifetime: number,
): Promise<Conditions> {
  const { by, fault, times, delay } = step;
  if (by && cas.length === 0) {
    throw new NoEvidence(
      'skipped',
      `The authority has no room for a CA that a ${kind} specimen has to itself.`,
    );
  }
  const others = by ? STATUS_METHODS.filter((method) => method !== by) : [];
  const outages = cas.flatMap(({ name: authority }) =>
    others.map((protocol) => ({ protocol, authority, kind: 'http-error' as const })),
  );
  const aimed =
    fault && by && by !== 'none'
      ? [{ protocol: by, authority: cas[0]?.name, kind: fault, times, delay }]
      : [];
  return { outage: await faults.set(outages, lifetime), aimed: await faults.set(aimed, lifetime) };
}

/** Node's TLS library does not load every specimen. */
function skipUnsendable(error: unknown): never {
  const isUnsendable = error instanceof PkilabError && error.code === 'invalidArgument';
  throw isUnsendable ? new NoEvidence('skipped', explain(error)) : error;
}

function ownRequests(requests: ExchangeSummary[], { cas }: SpecimenView): ExchangeSummary[] {
  return requests.filter(({ authority }) => cas.some(({ name }) => name === authority));
}

function describeRequests(requests: ExchangeSummary[], specimen: SpecimenView): string {
  const asked = ownRequests(requests, specimen).map(({ protocol, fault }) => {
    return `${protocol.toUpperCase()} (${fault ?? 'answered'})`;
  });
  return asked.length > 0 ? `It asked by ${asked.join(', then ')}.` : '';
}

/** Such as "a good peer, with the OCSP fault stale and no CRL". */
function describe({ as: kind = 'good', by, fault, times, under }: ProbeStep): string {
  const origin = under ? { testCa: ' from the old CA', successor: ' from the new CA' }[under] : '';
  const peer = `${kind === 'good' ? 'a good peer' : `the ${kind} specimen`}${origin}`;
  if (!by) return peer;
  if (by === 'none') return `${peer}, with neither OCSP nor a CRL`;
  const lacking = by === 'ocsp' ? 'no CRL' : 'no OCSP';
  const once = times === 1 ? ' once' : '';
  return `${peer}, with ${fault ? `the ${PROTOCOLS[by].label} fault ${fault}${once} and ` : ''}${lacking}`;
}

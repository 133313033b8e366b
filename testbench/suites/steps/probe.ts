// The step `probe`. A refusal counts only between two accepted controls, and a fault only if it fired.
import { MINUTE } from '../../../lib/base/duration.js';
import { explain, PkilabError } from '../../../lib/base/errors.js';
import { sentences } from '../../../lib/base/wording.js';
import { currentAuthority } from '../../../lib/client/standing.js';
import type { SpecimenView } from '../../../lib/contract/specimens.js';
import { PROTOCOLS } from '../../../lib/protocols/index.js';
import { specimenKind, type SpecimenVerdict } from '../../../lib/specimens/kinds.js';
import { controlIssuerFor, verdictOf } from '../../probes/probe.js';
import { USUAL_PROBE_TIMEOUT, type Trial } from '../../probes/prober.js';
import type { Control, Route } from '../examiner.js';
import { OwnFaults } from '../own-faults.js';
import type { ProbeStep } from '../scenario.js';
import { NoEvidence, readDevice, type Finding, type Scene, type Stage } from '../stage.js';
import { describe, describeRequests, findUnmet, setConditions } from './conditions.js';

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
  const examination = new Examination(
    stage,
    scene,
    await routeOf(stage, step),
    timeout,
    otherCaFor(stage, step),
  );
  const answer = await examination.ask(step);
  const { verdict, trial, unmet } = answer;
  const expect = scene.stated ?? step.expect ?? verdictOf(trial.specimen, stage) ?? 'either';
  const isWrong = (expect === 'accepted' || expect === 'refused') && verdict !== expect;
  // A device that lets a revoked peer in without asking has failed, whatever it did not ask.
  if (unmet && !(isWrong && unmet.result === 'inconclusive')) throw unmet;
  if (isWrong && verdict === 'accepted' && (await mayBeFromCache(stage, trial))) {
    throw new NoEvidence(
      'inconclusive',
      sentences(
        `It accepted ${describe(step)}, and asked for no status.`,
        ...trial.specimen.warnings,
      ),
    );
  }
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

/** Under a path length there may be no room for a new CA, whose CRL no device could hold already. */
async function mayBeFromCache({ examiner }: Stage, trial: Trial): Promise<boolean> {
  const { kind, cas } = trial.specimen;
  if (specimenKind(kind).rfc5280Rule !== 'revoked') return false;
  if (cas.length > (kind === 'revoked-intermediate' ? 1 : 0)) return false;
  return (await examiner.statusRequestsOf(trial)).length === 0;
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
  const usual = (!testCa && probe?.authority) || currentAuthority(device);
  const chosen = under && { testCa: testCa?.name, successor: testCa?.successor }[under];
  if (under && !chosen)
    throw new NoEvidence('inconclusive', `The step that makes the ${under} has not run.`);
  return { protocol: protocol ?? probe?.protocol ?? 'ike', authority: chosen ?? usual };
}

/** A good peer of one CA of a rollover is its own control. If it is refused, the other CA's serves. */
function otherCaFor({ testCa }: Stage, { as = 'good', by, under }: ProbeStep): string | undefined {
  if (as !== 'good' || by || !under) return undefined;
  return under === 'testCa' ? testCa?.successor : testCa?.name;
}

class Examination {
  constructor(
    private readonly stage: Stage,
    private readonly scene: Scene,
    private readonly route: Route,
    private readonly timeout?: number,
    private readonly otherCa?: string,
  ) {}

  async ask(step: ProbeStep): Promise<Answer> {
    const { scene, route } = this;
    await this.passControl({ ...route, issuer: 'authority' }, 'before');
    await this.passMethodControl(step);
    const specimen = await this.make(step);
    const control = await this.passControlFor(specimen);
    const { trial, unmet } = await this.present(specimen, step);
    const { result, reason, fix, warnings } = trial;
    scene.steps.push(`Presented ${describe(step)}, serial ${specimen.serial}: ${result}.`);
    scene.warnings.push(...(step.under ? [] : specimen.warnings), ...warnings);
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
      if (!isUnfit) throw error;
      // This throws too if the authority can issue nothing, as when it has just been revoked.
      await examiner.make(this.route, { kind: 'good', key: 'ec-p256' });
      throw new NoEvidence('skipped', explain(error));
    }
  }

  /** A device that needs the other method would refuse anybody, and seem to have caught the defect. */
  private async passMethodControl({ as = 'good', by, fault }: ProbeStep): Promise<void> {
    if (!by || by === 'none' || (as === 'good' && !fault)) return;
    const { soleMethods } = this.stage.examiner;
    const which = [this.route.protocol, this.route.authority, by].join();
    if (!soleMethods.has(which))
      soleMethods.set(which, (await this.ask({ by })).verdict === 'accepted');
    if (soleMethods.get(which)) return;
    throw new NoEvidence(
      'skipped',
      `It does not go by ${PROTOCOLS[by].label} alone: it refuses ${describe({ by })}.`,
    );
  }

  private async passControlFor(specimen: SpecimenView): Promise<Control> {
    const { examiner } = this.stage;
    const control: Control = { ...this.route, issuer: controlIssuerFor(specimen) };
    const isEc = specimen.key.startsWith('ec');
    if (isEc !== (examiner.keyFor(this.route)?.startsWith('ec') ?? false)) {
      const key = isEc ? 'ec-p256' : 'rsa-2048';
      const whyNot = await examiner.pass({ ...this.route, issuer: 'authority', key });
      if (whyNot) {
        const which = `peer with ${isEc ? 'an ECDSA' : 'an RSA'} key`;
        this.scene.steps.push(`Presented a good ${which}. ${whyNot}`);
        // A device that has stopped answering takes no such peer either.
        await this.passControl({ ...this.route, issuer: 'authority' }, 'after');
        throw new NoEvidence('skipped', `It takes no ${which}.`);
      }
    }
    await this.passControl(control, 'before');
    return control;
  }

  async passControl(control: Control, moment: 'before' | 'after'): Promise<void> {
    // Under the case's own fault, the controls that were passed ahead of it have to do.
    if (moment === 'before' && this.scene.faults.affectStatus) return;
    const { examiner } = this.stage;
    let whyNot = await examiner.pass(control);
    if (whyNot && this.otherCa)
      whyNot = await examiner.pass({ ...control, authority: this.otherCa });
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
    const { stage, scene, route } = this;
    // A device that finds a responder down may try it again before it answers.
    const isTroubled = step.by ?? scene.faults.affectStatus;
    const timeout = this.timeout ?? (isTroubled ? USUAL_PROBE_TIMEOUT : stage.examiner.answerTime);
    const faults = new OwnFaults(stage.bench);
    try {
      const conditions = await setConditions(faults, specimen, step, 2 * timeout + MINUTE);
      const trial = await stage.examiner.present(route, specimen, timeout).catch(skipUnsendable);
      const endedAt = new Date(stage.now()).toISOString();
      scene.exchangeReaders.push(() => stage.examiner.statusRequestsOf(trial, endedAt));
      await faults.refresh();
      return { trial, unmet: await findUnmet(stage.examiner, step, trial, conditions) };
    } finally {
      await faults.clear();
    }
  }
}

/** Node's TLS library does not load every specimen. */
function skipUnsendable(error: unknown): never {
  const isUnsendable = error instanceof PkilabError && error.code === 'invalidArgument';
  throw isUnsendable ? new NoEvidence('skipped', explain(error)) : error;
}

// How long a test team waits for its answer.
import { ok } from 'node:assert/strict';
import { simulateInLab, type LabDevice } from '../../cli/simulate/lab-run.js';
import { MINUTE } from '../../lib/base/duration.js';
import type { RunReport } from '../../lib/contract/run-report.js';
import { DEFAULT_BEHAVIOUR } from '../../simulator/settings.js';
import { runSuites } from '../../testbench/suites/run.js';
import { waitForEnrollments } from '../../testbench/waits/enrollment.js';
import { median, timed, timeWithin, whole } from '../figures.js';
import { newApplicants } from '../load/applicants.js';
import type { Figure, Row } from '../row.js';
import { GATEWAY_EXPECTATIONS, startGateway } from '../servers/gateway.js';
import { startPkilab } from '../servers/pkilab.js';

/** From each issue to the next renewal. The suite takes one renewal for each case. */
const DUE_IN = '10s';

export const renewalSuite: Row = {
  name: 'renewal-suite',
  needs: [],
  async measure(stage) {
    const lab = await startPkilab(stage);
    const applicants = await newApplicants(stage.size(50, 5));
    const devices = applicants.map((applicant, index): LabDevice => {
      const protocol = index % 2 === 0 ? 'scep' : 'cmp';
      return { ...DEFAULT_BEHAVIOUR, ...applicant, protocol, cycles: Infinity };
    });
    const ending = new AbortController();
    const fleet = simulateInLab(lab.api, devices, { dueIn: DUE_IN, signal: ending.signal });
    stage.atEnd(() => {
      ending.abort();
      return fleet;
    });

    const names = devices.map(({ name }) => name);
    const enrolled = await waitForEnrollments(lab, { target: { names }, timeout: MINUTE });
    ok(enrolled.passed, `Not all devices have enrolled: ${enrolled.summary}`);

    const run = await timed(() => runSuites(lab, { suites: ['renewal'], names }));
    const work = `renewal on ${whole(names.length)} simulated devices, due every ${DUE_IN}`;
    return [figureOfRun(work, run, 180)];
  },
};

export const gateway: Row = {
  name: 'gateway',
  needs: ['/usr/lib/ipsec/charon', 'swanctl', 'pki'],
  async measure(stage) {
    const lab = await startPkilab(stage);
    const device = await startGateway(stage, lab);

    const times: number[] = [];
    for (let turn = 0; turn < stage.size(9, 3); turn++) {
      times.push((await timed(() => lab.command('probe', 'ike', '--device', device))).time);
    }
    const figures = [timeWithin('A whole pkilab probe ike', median(times), 1)];

    for (const suite of ['chains', 'revocation']) {
      const plan = { suites: [suite], names: [device], expectations: GATEWAY_EXPECTATIONS };
      const run = await timed(() => runSuites(lab, plan));
      figures.push(figureOfRun(`${suite} on a strongSwan gateway`, run, 45));
    }
    return figures;
  },
};

/** A run that fails may have ended early, so its time is no figure. */
function figureOfRun(
  work: string,
  { time, result }: { time: number; result: RunReport },
  mostSeconds: number,
): Figure {
  ok(result.passed, `${work} did not pass: ${result.summary}`);
  return { ...timeWithin(work, time, mostSeconds), beside: result.summary };
}

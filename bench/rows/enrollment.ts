import { rateBeside } from '../figures.js';
import { cmpEnrollments } from '../load/cmp.js';
import { scepEnrollments } from '../load/scep.js';
import type { Figure, Row } from '../row.js';
import { startCmpMock, startScepserver } from '../servers/enrollment-peers.js';
import { caCertificateOf, startLab, type Pkilab } from '../servers/pkilab.js';
import type { Stage } from '../stage.js';
import { ratesInTurn, type Turn } from '../turns.js';

const LEAST_CMP_RATE = 250;
/** A change may cost a tenth of the rate. */
const LEAST_OF_BASELINE = 0.9;

export const scep: Row = {
  name: 'scep',
  needs: ['scepserver'],
  async measure(stage) {
    const lab = await startLab(stage);
    const scepserver = await startScepserver(stage);
    const { own, alone, peer } = await ratesInTurn(stage, {
      own: { server: lab, prepare: () => scepEnrollments(lab.port, stage.size(800, 200)) },
      alone: { server: lab, prepare: () => scepEnrollments(lab.port, stage.size(200, 50), 1) },
      peer: {
        server: scepserver,
        prepare() {
          scepserver.emptyIndex();
          // Asked by several at once, it repeats serial numbers and refuses some requests.
          return scepEnrollments(scepserver.port, stage.size(200, 50), 1);
        },
      },
    });
    const beside = { name: scepserver.name, rate: peer };
    return [
      rateBeside('SCEP enrollment', own, beside, 2),
      rateBeside('SCEP enrollment, one client', alone, beside),
      ...(await besideBaseline(stage, 'SCEP enrollment', ({ port }) =>
        scepEnrollments(port, stage.size(800, 200)),
      )),
    ];
  },
};

export const cmp: Row = {
  name: 'cmp',
  needs: ['openssl'],
  async measure(stage) {
    const lab = await startLab(stage);
    const mock = await startCmpMock(stage);
    const { own, peer } = await ratesInTurn(stage, {
      own: { server: lab, prepare: () => cmpTurn(stage, lab) },
      peer: { server: mock, prepare: () => cmpEnrollments(mock, stage.size(400, 50)) },
    });
    const target = { text: `${LEAST_CMP_RATE}/s or more`, isMet: own >= LEAST_CMP_RATE };
    return [
      { ...rateBeside('CMP ir with certConf', own, { name: mock.name, rate: peer }), target },
      ...(await besideBaseline(stage, 'CMP ir with certConf', (each) => cmpTurn(stage, each))),
    ];
  },
};

async function cmpTurn(stage: Stage, lab: Pkilab): Promise<Turn> {
  const server = { port: lab.port, path: '/cmp', ca: await caCertificateOf(lab) };
  return cmpEnrollments(server, stage.size(800, 200));
}

/** Both builds get a new lab, so that their stores grow alike. */
async function besideBaseline(
  stage: Stage,
  work: string,
  prepare: (lab: Pkilab) => Promise<Turn>,
): Promise<Figure[]> {
  const { baseline } = stage.settings;
  if (!baseline) return [];
  const [lab, other] = [await startLab(stage), await startLab(stage, baseline)];
  const { own, theirs } = await ratesInTurn(stage, {
    own: { server: lab, prepare: () => prepare(lab) },
    theirs: { server: other, prepare: () => prepare(other) },
  });
  return [rateBeside(work, own, { name: other.name, rate: theirs }, LEAST_OF_BASELINE)];
}

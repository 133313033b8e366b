import { rateBeside } from '../figures.js';
import { cmpEnrollments } from '../load/cmp.js';
import { scepEnrollments } from '../load/scep.js';
import type { Row } from '../row.js';
import { startCmpMock, startScepserver } from '../servers/enrollment-peers.js';
import { caCertificateOf, startLab } from '../servers/pkilab.js';
import { ratesInTurn } from '../turns.js';

const LEAST_CMP_RATE = 250;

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
    ];
  },
};

export const cmp: Row = {
  name: 'cmp',
  needs: ['openssl'],
  async measure(stage) {
    const lab = await startLab(stage);
    const inLab = { port: lab.port, path: '/cmp', ca: await caCertificateOf(lab) };
    const mock = await startCmpMock(stage);
    const { own, peer } = await ratesInTurn(stage, {
      own: { server: lab, prepare: () => cmpEnrollments(inLab, stage.size(800, 200)) },
      peer: { server: mock, prepare: () => cmpEnrollments(mock, stage.size(400, 50)) },
    });
    const target = { text: `${LEAST_CMP_RATE}/s or more`, isMet: own >= LEAST_CMP_RATE };
    return [
      { ...rateBeside('CMP ir with certConf', own, { name: mock.name, rate: peer }), target },
    ];
  },
};

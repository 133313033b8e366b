import { equal } from 'node:assert/strict';
import { randomInt } from 'node:crypto';
import type { CaClient } from '../../lib/contract/index.js';
import { perSecond, whole } from '../figures.js';
import { manyQuestions } from '../load/ocsp.js';
import { scepEnrollments } from '../load/scep.js';
import type { Figure, Row } from '../row.js';
import {
  CERTIFICATES_PER_DEVICE,
  filledName,
  filledSerial,
  fillStore,
} from '../servers/filling.js';
import { responderOf, startLab, type Pkilab } from '../servers/pkilab.js';
import type { Stage } from '../stage.js';
import { ratesInTurn, type Turn } from '../turns.js';

const SMALL = 10_000;
const MOST_SLOWDOWN = 1.25;
const PAGE = 100;

type Search = Parameters<CaClient['searchCertificates']>[0];
type Work = (lab: Pkilab, anyCertificate: () => number) => Promise<Turn> | Turn;

export const store: Row = {
  name: 'store',
  needs: [],
  async measure(stage) {
    const size = stage.size(1_000_000, 100_000);
    const small = await filledLab(stage, SMALL);
    const large = await filledLab(stage, size);
    const figures: Figure[] = [];
    for (const [name, work] of Object.entries(worksFor(stage))) {
      console.error(`  ${name}`);
      const rates = await ratesInTurn(stage, {
        small: { server: small, prepare: () => work(small, () => 1 + randomInt(SMALL)) },
        large: { server: large, prepare: () => work(large, () => 1 + randomInt(size)) },
      });
      const ratio = rates.small / rates.large;
      figures.push({
        work: `${whole(size)} certificates: ${name}`,
        pkilab: perSecond(rates.large),
        beside: `${small.name}: ${perSecond(rates.small)}`,
        ratio,
        target: { text: `${MOST_SLOWDOWN}× or less`, isMet: ratio <= MOST_SLOWDOWN },
      });
    }
    return figures;
  },
};

async function filledLab(stage: Stage, size: number): Promise<Pkilab> {
  const lab = await startLab(stage);
  await fillStore(lab, size, 'good');
  return { ...lab, name: `with ${whole(size)}` };
}

function worksFor(stage: Stage): Record<string, Work> {
  /** One client, so the rate is the inverse of the time that a page takes. */
  const searching = ({ api }: Pkilab, found: number, next: () => Search): Turn => ({
    async run() {
      const count = stage.size(100, 20);
      for (let page = 0; page < count; page++) {
        equal((await api.searchCertificates(next())).certificates.length, found);
      }
      return count;
    },
  });
  return {
    async OCSP(lab, any) {
      const question = () => ({ serial: filledSerial(any()), hasNonce: true });
      const questions = Array.from({ length: stage.size(3000, 1000) }, question);
      return manyQuestions(await responderOf(lab), questions);
    },
    'a page of search': (lab, any) =>
      searching(lab, PAGE, () => ({ status: 'valid', pageToken: String(PAGE + any()) })),
    'search by a common name': (lab) => searching(lab, PAGE, () => ({ name: 'example.net' })),
    'search by one name': (lab, any) =>
      searching(lab, CERTIFICATES_PER_DEVICE, () => ({ name: filledName(any()) })),
    'SCEP enrollment': (lab) => scepEnrollments(lab.port, stage.size(300, 100)),
  };
}

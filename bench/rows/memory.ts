import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration, MINUTE, SECOND } from '../../lib/base/duration.js';
import { formatSerial } from '../../lib/pkix/serials.js';
import { median, whole } from '../figures.js';
import { cmpEnrollments } from '../load/cmp.js';
import { fetchOnce } from '../load/http.js';
import { manyQuestions, sameQuestion } from '../load/ocsp.js';
import { scepEnrollments } from '../load/scep.js';
import type { Figure, Row } from '../row.js';
import { filledSerial, fillStore } from '../servers/filling.js';
import { AUTHORITY, issueOne, responderOf, startLab, type Pkilab } from '../servers/pkilab.js';
import type { Stage } from '../stage.js';
import { memoryOf } from '../usage.js';

/** More than the responder keeps signed answers for. */
const CERTIFICATES = 20_000;
const MOST_GROWTH = 1.1;

export const memory: Row = {
  name: 'memory',
  needs: ['ab', 'openssl'],
  async measure(stage) {
    const lab = await startLab(stage);
    await sleep(3 * SECOND);
    const idle = memoryOf(lab.pid).resident;
    await fillStore(lab, CERTIFICATES, 'good');

    const duration = stage.size(10 * MINUTE, 30 * SECOND);
    const samples: number[] = [];
    for (let round = 0, end = Date.now() + duration; Date.now() < end; round++) {
      await mixedLoad(stage, lab, round, () => samples.push(memoryOf(lab.pid).resident));
    }
    const fifths = [0, 1, 2, 3, 4].map((fifth) =>
      median(samples.slice((fifth * samples.length) / 5, ((fifth + 1) * samples.length) / 5)),
    );
    console.error(`  By fifths of the soak: ${fifths.map(megabytes).join(', ')}`);
    // The first fifth is for caches and the heap to reach their size.
    const [, early = NaN, , , late = NaN] = fifths;
    return [
      under('Memory, idle', idle, 150),
      under('Memory, the peak under load', memoryOf(lab.pid).peak, 300),
      {
        work: `Memory, the last fifth of a ${formatDuration(duration)} soak`,
        pkilab: megabytes(late),
        beside: `the second fifth: ${megabytes(early)}`,
        ratio: late / early,
        target: { text: `${MOST_GROWTH}× or less`, isMet: late / early <= MOST_GROWTH },
      },
    ];
  },
};

/** Every kind of work once, with all the protocols at the same time. */
async function mixedLoad(
  stage: Stage,
  lab: Pkilab,
  round: number,
  sample: () => void,
): Promise<void> {
  const responder = await responderOf(lab);
  const { serial } = await issueOne(lab);
  const questions = Array.from({ length: 1000 }, (_, index) => {
    return { serial: filledSerial(1 + ((round * 1000 + index) % CERTIFICATES)), hasNonce: false };
  });
  const turns = [
    sameQuestion(stage, responder, { serial, hasNonce: true, count: 1000, keepAlive: false }),
    manyQuestions(responder, questions),
    await scepEnrollments(lab.port, 100),
    await cmpEnrollments({ ...responder, path: '/cmp' }, 100),
  ];
  await Promise.all(turns.map((turn) => turn.run().then(sample)));
  for (const turn of turns) await turn.check?.();
  await lab.api.revokeCertificate({ authority: AUTHORITY, serial: formatSerial(serial) });
  await fetchOnce(lab.port, { path: `/crl/${AUTHORITY}.crl` });
  await lab.api.searchCertificates({});
}

function under(work: string, size: number, most: number): Figure {
  return {
    work,
    pkilab: megabytes(size),
    target: { text: `under ${most} MB`, isMet: size < most },
  };
}

function megabytes(size: number): string {
  return `${whole(size)} MB`;
}

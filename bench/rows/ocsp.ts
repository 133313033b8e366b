import { equal } from 'node:assert/strict';
import { formatSerial } from '../../lib/pkix/serials.js';
import { rateBeside, withoutStall } from '../figures.js';
import { fetchOnce } from '../load/http.js';
import { ocspRequest, sameQuestion, slowestAnswerDuring, statusIn } from '../load/ocsp.js';
import { run } from '../programs.js';
import type { Row } from '../row.js';
import { makeFileCa, type CaKey } from '../servers/file-ca.js';
import { issueOne, responderOf, startPkilab } from '../servers/pkilab.js';
import {
  startCfssl,
  startOpensslOcsp,
  writeIndex,
  type OcspServer,
} from '../servers/status-peers.js';
import type { Stage } from '../stage.js';
import { ratesInTurn, type Contender } from '../turns.js';

const SPEED_NAMES = { 'rsa-2048': 'rsa2048', 'ec-p256': 'ecdsap256' };

export const ocspRsa: Row = {
  name: 'ocsp-rsa',
  needs: ['ab', 'openssl'],
  async measure(stage) {
    const { own, files, asking, checkRevocationShows } = await setUp(stage, 'rsa-2048', true);
    const single = await startOpensslOcsp(stage, files);
    const double = await startOpensslOcsp(stage, files, 2);
    const count = stage.size(6000, 2000);
    const rates = await ratesInTurn(stage, {
      own: asking(own, count, false),
      single: asking(single, count, false),
      double: asking(double, count, false),
      ownKept: asking(own, count, true),
      singleKept: asking(single, count, true),
      doubleKept: asking(double, count, true),
    });
    await checkRevocationShows();
    const closed = 'OCSP, nonce, RSA-2048, a connection each';
    const kept = 'OCSP, nonce, RSA-2048, keep-alive';
    return [
      rateBeside(closed, rates.own, { name: single.name, rate: rates.single }, 1),
      rateBeside(closed, rates.own, { name: double.name, rate: rates.double }),
      rateBeside(kept, rates.ownKept, { name: single.name, rate: rates.singleKept }, 1.5),
      rateBeside(kept, rates.ownKept, { name: double.name, rate: rates.doubleKept }),
      rateBeside(kept, rates.ownKept, await signingLimit(stage, 'rsa-2048')),
    ];
  },
};

export const ocspEc: Row = {
  name: 'ocsp-ec',
  needs: ['ab', 'openssl'],
  async measure(stage) {
    const { own, files, asking, checkRevocationShows } = await setUp(stage, 'ec-p256', true);
    const single = await startOpensslOcsp(stage, files);
    const double = await startOpensslOcsp(stage, files, 2);
    const count = stage.size(20_000, 8000);
    const rates = await ratesInTurn(stage, {
      own: asking(own, count, true),
      single: asking(single, count, true),
      double: asking(double, count, true),
    });
    await checkRevocationShows();
    const work = 'OCSP, nonce, P-256, keep-alive';
    return [
      rateBeside(work, rates.own, { name: single.name, rate: rates.single }, 1),
      rateBeside(work, rates.own, { name: double.name, rate: rates.double }),
      rateBeside(work, rates.own, await signingLimit(stage, 'ec-p256')),
    ];
  },
};

export const ocspEd25519: Row = {
  name: 'ocsp-ed25519',
  needs: ['ab', 'openssl'],
  async measure(stage) {
    const { own, files, asking, checkRevocationShows } = await setUp(stage, 'ed25519', true);
    const peer = await startOpensslOcsp(stage, files);
    const count = stage.size(20_000, 4000);
    const rates = await ratesInTurn(stage, {
      own: asking(own, count, true),
      peer: asking(peer, count, true),
    });
    await checkRevocationShows();
    const work = 'OCSP, nonce, Ed25519, keep-alive';
    return [rateBeside(work, rates.own, { name: peer.name, rate: rates.peer })];
  },
};

export const ocspMlDsa: Row = {
  name: 'ocsp-ml-dsa',
  needs: ['ab', 'openssl'],
  async measure(stage) {
    const { own, files, asking, checkRevocationShows } = await setUp(stage, 'ml-dsa-65', true);
    const peer = await startOpensslOcsp(stage, files);
    const count = stage.size(2000, 400);
    const rates = await ratesInTurn(stage, {
      own: asking(own, count, true),
      peer: asking(peer, count, true),
    });

    const { serial } = await issueOne(own);
    const bystander = await responderOf(own);
    const load = await asking(own, count, true).prepare();
    const slowest = await slowestAnswerDuring(load.run(), bystander, serial, 'good');
    await load.check?.();
    await checkRevocationShows();
    const work = 'OCSP, nonce, ML-DSA-65, keep-alive';
    return [
      rateBeside(work, rates.own, { name: peer.name, rate: rates.peer }),
      withoutStall("The slowest of an RSA authority's answers meanwhile", slowest),
    ];
  },
};

export const ocspNoNonce: Row = {
  name: 'ocsp-no-nonce',
  needs: ['ab', 'openssl', 'cfssl'],
  async measure(stage) {
    const { own, files, serial, asking, checkRevocationShows } = await setUp(
      stage,
      'rsa-2048',
      false,
    );
    const cfssl = await startCfssl(stage, files, serial);
    const count = stage.size(50_000, 15_000);
    const rates = await ratesInTurn(stage, {
      own: asking(own, count, true),
      peer: asking(cfssl, count, true),
    });
    await checkRevocationShows();
    const peer = { name: cfssl.name, rate: rates.peer };
    return [rateBeside('OCSP, no nonce, keep-alive', rates.own, peer, 0.75)];
  },
};

/** pkilab and a CA in files, each with a key of this kind and one good certificate. */
async function setUp(stage: Stage, key: CaKey, hasNonce: boolean) {
  const files = await makeFileCa(stage, key);
  const lab = await startPkilab(stage);
  const { name: authority } = await lab.api.createAuthority({
    name: key,
    subject: 'CN=bench',
    key,
  });
  const { serial } = await issueOne(lab, authority);
  const own = { ...lab, ...(await responderOf(lab, authority)), openssl: files.openssl };
  writeIndex(files, [serial], 'good');

  const asking = (server: OcspServer, count: number, keepAlive: boolean): Contender => ({
    server,
    prepare() {
      const turn = sameQuestion(stage, server, { serial, hasNonce, count, keepAlive });
      return {
        ...turn,
        async check() {
          await server.recover?.();
          await turn.check?.();
        },
      };
    },
  });
  const checkRevocationShows = async () => {
    await lab.api.revokeCertificate({ authority, serial: formatSerial(serial) });
    const reply = await fetchOnce(lab.port, ocspRequest(own, { serial, hasNonce }));
    equal(statusIn(reply, own.ca, serial), 'revoked');
  };
  return { own, files, serial, asking, checkRevocationShows };
}

/** Signatures a second, when both cores do nothing else. */
async function signingLimit(
  stage: Stage,
  key: keyof typeof SPEED_NAMES,
): Promise<{ name: string; rate: number }> {
  const name = 'openssl speed -multi 2';
  const report = await run(`${name} -seconds ${stage.size(2, 1)} ${SPEED_NAMES[key]}`);
  const rate = /bits.* \S+s +\S+s +([\d.]+) /.exec(report)?.[1];
  if (!rate) throw new Error(`${name} gave no rate: ${report}`);
  return { name, rate: Number(rate) };
}

import { rateBeside } from '../figures.js';
import { sameQuestion } from '../load/ocsp.js';
import type { Figure, Row } from '../row.js';
import { issueOne, responderOf, startPkilab } from '../servers/pkilab.js';
import { startSoftHsm, TOKEN } from '../servers/softhsm.js';
import { ratesInTurn } from '../turns.js';

const KEYS = [
  { key: 'rsa-2048', title: 'RSA-2048', full: 4000, quick: 1000 },
  { key: 'ec-p256', title: 'P-256', full: 10_000, quick: 3000 },
] as const;

export const ocspPkcs11: Row = {
  name: 'ocsp-pkcs11',
  needs: ['ab', 'softhsm2-util'],
  async measure(stage) {
    const token = await startSoftHsm(stage);
    const lab = await startPkilab(stage, undefined, undefined, token.variables);
    const keyStore = `pkcs11:token=${TOKEN}`;
    for (const { key } of KEYS) {
      await lab.api.createAuthority({ name: key, subject: `CN=${key}`, key, keyStore });
    }

    const figures: Figure[] = [];
    for (const { key, title, full, quick } of KEYS) {
      const { serial } = await issueOne(lab, key);
      const own = { ...lab, ...(await responderOf(lab, key)) };
      const count = stage.size(full, quick);
      const question = { serial, hasNonce: true, count, keepAlive: true };
      const rates = await ratesInTurn(stage, {
        own: { server: own, prepare: () => sameQuestion(stage, own, question) },
        token: token.signing(key, count),
      });
      const work = `OCSP, nonce, ${title} in SoftHSM, keep-alive`;
      figures.push(rateBeside(work, rates.own, { name: token.name, rate: rates.token }, 0.5));
    }
    return figures;
  },
};

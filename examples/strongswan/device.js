// The gateway's certificate through its life: enrolled, renewed at the trigger, and loaded.
import { setTimeout as sleep } from 'node:timers/promises';
import { checkCertificate, dueTime, issuerOf, newKey, serialOf } from './certificates.js';
import { requestCertificate } from './scep.js';

const RETRY_MS = 1000;
const TICK_MS = 100;

export function createDevice(settings, charon, signal) {
  const { dir, log } = settings;
  /** `{url, subject, cas, certificate, key}` */
  let current;
  /** What `restore` goes back to. */
  let former;
  /** What charon presents. */
  let presented;
  // Made ahead, so that a renewal is not late. A retry asks for the same key again.
  let nextKey = newKey();

  let queue = Promise.resolve();
  /** A hook and a renewal must not both change the certificate at once. */
  function inTurn(step) {
    const result = queue.then(step);
    queue = result.catch(() => {});
    return result;
  }

  async function adopt(state, { reloads = true } = {}) {
    const shown = reloads ? state : presented;
    await charon.load({ ...shown, cas: settings.peerCas ?? state.cas });
    current = state;
    presented = shown;
    log(`Holds ${serialOf(state.certificate)}, and presents ${serialOf(shown.certificate)}.`);
  }

  async function obtain({ url, subject, cas }, proof) {
    const key = await nextKey;
    const request = { url, subject, cas, key, ...proof };
    const certificate = await requestCertificate(request, { dir, signal });
    const state = { url, subject, cas, key, certificate };
    if (settings.checksCertificate) checkCertificate(state);
    nextKey = newKey();
    return state;
  }

  async function enroll({ url, subject, secret, cas }) {
    const trusted = [...cas, ...(current?.cas ?? [])];
    const state = await obtain({ url, subject, cas: trusted }, { issuer: cas[0], secret });
    former ??= current;
    await adopt(state);
  }

  async function trust({ cas }) {
    await adopt({ ...current, cas: [...current.cas, ...cas] }, { reloads: false });
  }

  async function renew() {
    const issuer = issuerOf(current.certificate, current.cas);
    await adopt(await obtain(current, { issuer, held: current }), { reloads: settings.reloads });
  }

  async function restore() {
    if (former) await adopt(former);
    former = undefined;
  }

  async function renewIfDue() {
    if (Date.now() >= dueTime(current.certificate, settings.triggerPercent)) await renew();
  }

  return {
    enroll: (request) => inTurn(() => enroll(request)),
    trust: (request) => inTurn(() => trust(request)),
    renew: () => inTurn(renew),
    restore: () => inTurn(restore),

    /** Until `signal` is aborted. */
    async keepRenewing() {
      while (!signal.aborted) {
        try {
          await inTurn(renewIfDue);
          await sleep(TICK_MS);
        } catch (error) {
          if (signal.aborted) return;
          log(`The renewal failed. ${error.message}`);
          if (!settings.retries) return;
          await sleep(RETRY_MS);
        }
      }
    },
  };
}

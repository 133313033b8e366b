// Which OCSP and CRL requests an attempt caused, as the exchange log tells.
import { setTimeout as sleep } from 'node:timers/promises';
import { readPages } from '../../lib/client/pages.js';
import type { ExchangeSummary, StatusCheck } from '../../lib/contract/exchanges.js';
import { isEnrollmentProtocol } from '../../lib/protocols/index.js';
import type { Bench } from '../bench.js';
import type { Trust } from './peer.js';
import type { Trial } from './prober.js';

/** A front end stores a watched check just after it has answered it, usually within 10 ms. */
const STORING_TIME = { usual: 15, longest: 200 };
const MOST_READ = 1000;
/** Long enough for every approach to wait out its timeout. */
const LEASE = '5m';

/** Under load the log keeps only a sample of the checks that nobody watches. */
export async function keepChecksFrom(bench: Bench, ip: string): Promise<void> {
  await bench.api.keepStatusChecks({ sources: [ip], for: LEASE });
}

/**
 * Reads the log until it has something that has stopped growing, or nothing more can be on its way.
 * `nextBeganAt` is when another specimen took over, by the server's clock.
 */
export async function statusRequestsOf(
  bench: Bench,
  trust: Trust,
  trial: Trial,
  nextBeganAt?: string,
): Promise<ExchangeSummary[]> {
  const age = () => performance.now() - trial.endedAt;
  await sleep(Math.max(0, STORING_TIME.usual - age()));
  for (let before = 0; ;) {
    const isLast = age() >= STORING_TIME.longest;
    const requests = await readRequestsOf(bench, trust, trial, nextBeganAt);
    if (isLast || (before > 0 && requests.length === before)) return requests;
    before = requests.length;
    await sleep(STORING_TIME.usual);
  }
}

/**
 * A request about the specimen or its throwaway CAs is the attempt's, wherever it came from. One
 * about the authorities above is taken to be, if it came from the device's address or from an
 * address that asked about the specimen. Oldest first.
 */
async function readRequestsOf(
  bench: Bench,
  trust: Trust,
  { specimen, ip }: Trial,
  nextBeganAt: string | undefined,
): Promise<ExchangeSummary[]> {
  const exchanges = await statusExchangesSince(bench, specimen.createdAt);

  const ownSerials = [specimen, ...specimen.cas].map(({ serial }) => serial);
  const isOwn = ({ checks = [], authority }: ExchangeSummary) =>
    checks.some(({ serial }) => ownSerials.includes(serial)) ||
    specimen.cas.some(({ name }) => name === authority);
  const sources = new Set([ip, ...exchanges.filter(isOwn).map(({ source }) => source)]);

  const above = trust.ancestry(specimen.authority);
  async function isAboutChain({ checks, authority, at }: ExchangeSummary): Promise<boolean> {
    if (nextBeganAt && Date.parse(at) > Date.parse(nextBeganAt)) return false;
    if (!above.some(({ name }) => name === authority)) return false;
    if (!checks) return true;
    if (checks.some(({ serial }) => above.some((each) => each.serial === serial))) return true;
    return checks[0] !== undefined && isAboutResponder(bench, checks[0]);
  }

  const caused: ExchangeSummary[] = [];
  for (const exchange of exchanges) {
    if (isOwn(exchange) || (sources.has(exchange.source) && (await isAboutChain(exchange)))) {
      caused.push(exchange);
    }
  }
  return caused;
}

async function statusExchangesSince(bench: Bench, since: string): Promise<ExchangeSummary[]> {
  const lists = await Promise.all(
    (['ocsp', 'crl'] as const).map((protocol) =>
      readPages(
        (page) => bench.api.listExchanges({ protocol, since, ...page }),
        ({ exchanges }) => exchanges,
        { limit: MOST_READ },
      ),
    ),
  );
  return lists.flatMap(({ rows }) => rows).sort((one, other) => Number(one.id) - Number(other.id));
}

/** An SRX checks the status of a delegated responder's own certificate too. */
async function isAboutResponder(
  { api }: Bench,
  { authority, serial, device }: StatusCheck,
): Promise<boolean> {
  if (!authority || device) return false;
  const certificate = await api.getCertificate({ authority, serial }).catch(() => undefined);
  return certificate?.kind === 'agent';
}

/**
 * Returns a function that tells whether a fault on OCSP or CRLs has fired since. It goes by their
 * counts, which move before the device is answered, and not by the log, which follows.
 */
export async function watchFaults(bench: Bench): Promise<() => Promise<boolean>> {
  const { rows } = await readPages(
    (page) => bench.api.listFaults({ active: true, ...page }),
    ({ faults }) => faults.filter(({ protocol }) => !isEnrollmentProtocol(protocol)),
  );
  return async () => {
    for (const { id, fired } of rows) {
      // One that has been cleared may have fired first.
      const now = await bench.api.getFault({ id }).catch(() => undefined);
      if (now?.fired !== fired) return true;
    }
    return false;
  };
}

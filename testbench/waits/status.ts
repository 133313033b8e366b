// Waits until the exchange log shows that somebody was told the status of a device's certificate.
import { canonicalIp, parseAddress } from '../../lib/base/address.js';
import { formatTime } from '../../lib/base/clock.js';
import { MINUTE } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import { sentences, when } from '../../lib/base/wording.js';
import { follow } from '../../lib/client/follow.js';
import { readPages } from '../../lib/client/pages.js';
import { currentCertificate } from '../../lib/client/standing.js';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { ExchangeFilter, ExchangeSummary, StatusCheck } from '../../lib/contract/exchanges.js';
import { findCrlEntry, readCrlFile } from '../../lib/pkix/crl/reader.js';
import { parseSerial } from '../../lib/pkix/serials.js';
import type { Bench } from '../bench.js';
import type { DeviceResult, WaitReport } from './report.js';
import { Wait, type WaitOptions } from './wait.js';

export interface StatusWaitPlan extends WaitOptions {
  /** The device whose current certificate is asked about. */
  about: string;
  /** The device that must ask. Anybody may, unless it is given. */
  from?: string;
  expect: 'good' | 'revoked';
  /** Also count a CRL that `from` downloads, by whether it lists the certificate. */
  crl?: boolean;
}

const LEASE = { length: '2m', renewEvery: MINUTE };
const MOST_LOOKED_BACK = 1000;

/** What one exchange told of the device. */
interface Answer {
  exchange: ExchangeSummary;
  serial: string;
  status: StatusCheck['status'];
  /** Why it is no evidence, whatever its status. */
  flaw?: string;
}

export function waitForStatus(bench: Bench, plan: StatusWaitPlan): Promise<WaitReport> {
  return Wait.run(bench, plan, async (wait) => {
    const device = await bench.api.getDevice({ name: plan.about });
    const source = plan.from ? ipOf(await bench.api.getDevice({ name: plan.from })) : undefined;
    return new StatusWatch(bench, wait, plan, device, source).run();
  });
}

function ipOf({ name, address }: DeviceView): string {
  const ip = address && canonicalIp(parseAddress(address).host);
  if (ip) return ip;
  throw new PkilabError(
    'invalidArgument',
    `Device "${name}" has no IP address to know its checks by.`,
    {
      hint: `Give it the one that it asks from: pkilab device update ${name} --address IP`,
    },
  );
}

class StatusWatch {
  /** The latest answer that is evidence, and the latest that is not. */
  private latest: Answer | undefined;
  private latestFlawed: Answer | undefined;
  private hasDownloadedCrl = false;

  constructor(
    private readonly bench: Bench,
    private readonly wait: Wait,
    private readonly plan: StatusWaitPlan,
    private device: DeviceView,
    /** The IP address of the device that must ask. */
    private readonly source: string | undefined,
  ) {}

  private get hasPassed(): boolean {
    return this.latest?.status === this.plan.expect;
  }

  /** A CRL download names no device, so with `from` all that comes from its address is read. */
  private get filters(): ExchangeFilter[] {
    const about = { protocol: 'ocsp', device: this.plan.about } as const;
    return this.source ? [about, { protocol: 'crl', source: this.source }] : [about];
  }

  async run(): Promise<WaitReport> {
    const { bench, wait, plan } = this;
    await this.keepChecks();
    const [newest] = (await bench.api.listExchanges({ pageSize: 1 })).exchanges;
    await this.lookBack();
    if (!this.hasPassed) {
      const asker = plan.from ?? 'somebody';
      wait.begin(() => `Waiting for ${asker} to be told that ${plan.about} is ${plan.expect}.`);
      const streams = this.filters.map((filter) => this.follow(filter, newest?.id ?? '0'));
      await Promise.all([...streams, this.renewLease()]);
    }
    if (!this.hasPassed) await wait.lookOnceMore((signal) => this.lookBack(signal));
    return wait.report([this.result()], this.latest ? [this.latest.exchange.at] : []);
  }

  /** Under load the log keeps only a sample of the checks that nobody watches. */
  private async keepChecks(): Promise<void> {
    await this.bench.api.keepStatusChecks({ devices: [this.plan.about], for: LEASE.length });
  }

  private async renewLease(): Promise<void> {
    const { wait } = this;
    while (!wait.signal.aborted) {
      await wait.pause(LEASE.renewEvery);
      await wait.despiteOutages(() => this.keepChecks());
    }
  }

  /** Only the latest answer counts, since it has replaced any before it. */
  private async lookBack(signal?: AbortSignal): Promise<void> {
    const since = formatTime(new Date(this.wait.since));
    const found: ExchangeSummary[] = [];
    for (const filter of this.filters) {
      const { rows } = await readPages(
        (page) => this.bench.api.listExchanges({ ...filter, since, ...page }, { signal }),
        ({ exchanges }) => exchanges,
        { limit: MOST_LOOKED_BACK },
      );
      found.push(...rows);
    }
    for (const exchange of found.sort((one, other) => Number(other.id) - Number(one.id))) {
      const answer = await this.consider(exchange);
      if (answer && !answer.flaw) return;
    }
  }

  private async follow(filter: ExchangeFilter, after: string): Promise<void> {
    const { bench, wait } = this;
    const exchanges = follow(
      (after, options) => bench.api.watchExchanges({ ...filter, after }, options),
      {
        after,
        isResuming: true,
        signal: wait.signal,
        onLive: () => wait.setCutOff(false),
        onLost: () => wait.setCutOff(true),
      },
    );
    for await (const exchange of exchanges) {
      await wait.despiteOutages(async () => {
        const answer = await this.consider(exchange);
        if (answer) wait.tell(exchange.at, this.plan.about, describe(answer));
      });
      if (this.hasPassed) return wait.finish();
    }
  }

  private async consider(exchange: ExchangeSummary): Promise<Answer | undefined> {
    if (Date.parse(exchange.at) <= this.wait.since) return undefined;
    const answer = await (exchange.crl ? this.readCrl(exchange) : this.readChecks(exchange));
    if (!answer) return undefined;
    answer.flaw ??= this.flawOf(exchange);
    const kind = answer.flaw ? 'latestFlawed' : 'latest';
    const isLater = Number(exchange.id) > Number(this[kind]?.exchange.id ?? 0);
    if (isLater && !(this.hasPassed && this.wait.signal.aborted)) this[kind] = answer;
    return answer;
  }

  private async readChecks(exchange: ExchangeSummary): Promise<Answer | undefined> {
    const checks = exchange.checks?.filter(({ device }) => device === this.plan.about) ?? [];
    const [first] = checks;
    if (!first) return undefined;
    // The device may have enrolled or renewed since it was read.
    this.device = await this.bench.api.getDevice({ name: this.plan.about });
    const check = checks.find(({ serial }) => serial === this.device.serial);
    const { serial, status } = check ?? first;
    return {
      exchange,
      serial,
      status,
      flaw: check ? undefined : "that is not the device's current certificate",
    };
  }

  private async readCrl(exchange: ExchangeSummary): Promise<Answer | undefined> {
    this.hasDownloadedCrl = true;
    if (!this.plan.crl) return undefined;
    this.device = await this.bench.api.getDevice({ name: this.plan.about });
    const current = currentCertificate(this.device);
    if (!current || current.authority !== exchange.authority) return undefined;

    const answer = { exchange, serial: current.serial, status: undefined };
    const { bytes, withheld } = (await this.bench.api.getExchange({ id: exchange.id })).reply;
    if (!bytes) return { ...answer, flaw: `its content is not known. ${withheld ?? ''}`.trim() };
    const crl = readCrlFile(bytes);
    const entry = findCrlEntry(crl, parseSerial(current.serial));
    // A delta says nothing of a certificate that it does not list.
    if (!entry && crl.baseNumber !== undefined) return undefined;
    return { ...answer, status: entry && entry.reason !== 'removeFromCRL' ? 'revoked' : 'good' };
  }

  private flawOf({ fault, askedBy, source }: ExchangeSummary): string | undefined {
    const { from } = this.plan;
    // This fault's answer is sound, and is all that the asker can know.
    if (fault && fault !== 'revoked') return `a ${fault} fault fired on it`;
    if (!from || askedBy === from) return undefined;
    if (source !== this.source) return `it did not go to ${from}, at ${this.source}`;
    return `${from} shares that address with another device, or did not have it then`;
  }

  private result(): DeviceResult {
    const { wait, plan, device, latest, latestFlawed, hasPassed } = this;
    const nearest = latest ?? latestFlawed;
    const failure = sentences(
      `${wait.whyOver}, and ${plan.from ? `${plan.from} was not` : 'nobody was'} told that it is ${plan.expect}.`,
      nearest ? describe(nearest) : 'The log has no check of its certificate.',
      this.hasDownloadedCrl &&
        !plan.crl &&
        `${plan.from} downloaded a CRL, which counts with --crl.`,
    );
    return {
      name: device.name,
      authority: device.authority,
      outcome: hasPassed ? 'passed' : 'failed',
      reason: latest && hasPassed ? describe(latest) : failure,
      seconds: wait.seconds,
      renewals: [],
      serial: nearest?.serial ?? device.serial,
      warnings: latest?.exchange.warnings ?? [],
      exchange: nearest?.exchange,
    };
  }
}

function describe({ exchange, serial, status, flaw }: Answer): string {
  const { askedBy, source, at, id, crl, fault } = exchange;
  const asker = askedBy ? `${askedBy} (${source})` : source;
  const told = status ? `was told that ${serial} is ${status}` : `got no status for ${serial}`;
  const means = crl ? `CRL ${crl.number}` : 'OCSP';
  const story = `At ${when(at)}, ${asker} ${told}, by ${means} (exchange ${id}).`;
  if (flaw) return `${story} It does not count: ${flaw.replace(/\.$/, '')}.`;
  return sentences(story, fault && `A ${fault} fault gave that answer.`);
}

import { Gauge } from 'prom-client';
import { SECOND } from '../../../../lib/base/duration.js';
import { CERTIFICATE_STATUSES } from '../../../../lib/contract/certificates.js';
import { DEVICE_STATES } from '../../../../lib/contract/devices.js';
import type { CaHandlers } from '../../../../lib/contract/index.js';
import type { Metrics } from '../../../../lib/front-end/metrics.js';
import {
  countActiveFaults,
  countCertificates,
  countPendingRequests,
} from '../../../../lib/store/census.js';
import { chainExpiryOf } from '../../authorities/expiry.js';
import { checkTokenKeys } from '../../authorities/key-health.js';
import type { Ca } from '../../context.js';

type Sample = [labels: Record<string, string>, value: number];
type Census = Awaited<ReturnType<typeof takeCensus>>;

/** Adds the state of the lab, read from the database at each scrape. Zeros are shown, for alerts. */
export function addLabMetrics({ registry }: Metrics, ca: Ca, handlers: CaHandlers): void {
  let running: Promise<Census | undefined> | undefined;
  // With the database away the other metrics are wanted most, so the scrape goes on without these.
  const census = () =>
    (running ??= takeCensus(ca, handlers)
      .catch(() => undefined)
      .finally(() => (running = undefined)));

  const gauge = (name: string, help: string, labelNames: string[], read: () => Promise<Sample[]>) =>
    new Gauge({
      name,
      help,
      labelNames,
      registers: [registry],
      async collect() {
        const samples = await read();
        this.reset();
        // A reset leaves a gauge without labels at zero, which would pass for a count.
        if (labelNames.length === 0) this.remove();
        for (const [labels, value] of samples) this.set(labels, value);
      },
    });
  const part = (name: keyof Census) => async () => (await census())?.[name] ?? [];

  gauge('pkilab_database_up', 'Whether this scrape could read the database.', [], async () => [
    [{}, (await census()) ? 1 : 0],
  ]);
  gauge('pkilab_devices', 'Devices by state.', ['authority', 'state'], part('devices'));
  gauge(
    'pkilab_certificates',
    'End-entity certificates by status.',
    ['authority', 'status'],
    part('certificates'),
  );
  gauge(
    'pkilab_authority_expiry_timestamp_seconds',
    "When an authority's certificate expires.",
    ['authority'],
    part('expiries'),
  );
  gauge(
    'pkilab_authority_chain_expiry_timestamp_seconds',
    'When the first certificate expires in the chain of an authority that is still in use.',
    ['authority'],
    part('chainExpiries'),
  );
  gauge(
    'pkilab_authority_key_available',
    "Whether this process can reach an authority's key in its PKCS#11 token.",
    ['authority'],
    part('tokenKeys'),
  );
  gauge(
    'pkilab_requests_pending',
    'Enrollments that wait for approval.',
    ['authority'],
    part('requests'),
  );
  gauge('pkilab_faults_active', 'Faults that can still fire.', [], part('faults'));
}

async function takeCensus(ca: Ca, handlers: CaHandlers) {
  const now = ca.clock.now();
  const [catalog, { counts: devices }, certificates, requests, faults] = await Promise.all([
    ca.catalog(),
    handlers.countDevices({}, { actor: 'system', role: 'read-only' }),
    countCertificates(ca.database, now),
    countPendingRequests(ca.database),
    countActiveFaults(ca.database, now),
  ]);
  const tokenKeys = await checkTokenKeys(ca.keys, catalog);

  const census = {
    devices: [] as Sample[],
    certificates: [] as Sample[],
    expiries: [] as Sample[],
    chainExpiries: [] as Sample[],
    requests: [] as Sample[],
    tokenKeys: tokenKeys.map(({ authority, trouble }): Sample => [{ authority }, trouble ? 0 : 1]),
    faults: [[{}, faults]] as Sample[],
  };
  for (const stored of catalog.authorities) {
    const { id, name: authority, purpose, certificate } = stored;
    if (purpose === 'internal') continue;
    for (const state of DEVICE_STATES) {
      const found = devices.find((each) => each.authority === authority && each.state === state);
      census.devices.push([{ authority, state }, found?.count ?? 0]);
    }
    for (const status of CERTIFICATE_STATUSES) {
      const found = certificates.find((each) => each.authorityId === id && each.status === status);
      census.certificates.push([{ authority, status }, found?.count ?? 0]);
    }
    const pending = requests.find(({ authorityId }) => authorityId === id);
    census.requests.push([{ authority }, pending?.count ?? 0]);
    if (certificate) census.expiries.push([{ authority }, certificate.notAfter.getTime() / SECOND]);
    const chainExpiry = chainExpiryOf(catalog, stored);
    if (chainExpiry) census.chainExpiries.push([{ authority }, chainExpiry.getTime() / SECOND]);
  }
  return census;
}

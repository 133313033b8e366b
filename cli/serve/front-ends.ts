// Starts the front ends that a process runs, each with its client of the CA and its exchange log.
import { PkilabError } from '../../lib/base/errors.js';
import type { CaClient } from '../../lib/contract/index.js';
import {
  createExchangeRecorder,
  type RunningExchangeRecorder,
} from '../../lib/exchange-log/recorder.js';
import type { DeviceServices } from '../../lib/front-end/device-server.js';
import type { FrontEnd, FrontEndContext } from '../../lib/front-end/front-end.js';
import {
  FRONT_END_NAMES,
  PROTOCOLS,
  protocolsOf,
  type FrontEndName,
} from '../../lib/protocols/index.js';
import type { Database } from '../../lib/store/database.js';
import type { Backing, Starting } from './backing.js';

type Factory = (context: FrontEndContext, database: Database | undefined) => Promise<FrontEnd>;

/** Each loads its own code, so that a process holds only the services that it runs. */
const FACTORIES: Record<FrontEndName, Factory> = {
  async scep(context) {
    const { createScepFrontEnd } = await import('../../services/scep/front-end.js');
    return createScepFrontEnd(context);
  },
  async cmp(context) {
    const { createCmpFrontEnd } = await import('../../services/cmp/front-end.js');
    return createCmpFrontEnd(context);
  },
  async acme(context) {
    const { createAcmeFrontEnd } = await import('../../services/acme/front-end.js');
    return createAcmeFrontEnd(context);
  },
  async est(context) {
    const { createEstFrontEnd } = await import('../../services/est/front-end.js');
    return createEstFrontEnd(context);
  },
  async ocsp(context, database) {
    if (!database) throw new PkilabError('configuration', 'ocsp needs --database-url.');
    const { createOcspFrontEnd } = await import('../../services/ocsp/front-end.js');
    return createOcspFrontEnd({ ...context, database });
  },
};

export interface RunningFrontEnds extends Omit<DeviceServices, 'checkReady'> {
  flushExchanges(): Promise<void>;
}

/**
 * They are asked in the order of the table of protocols. OCSP is last there, since it looks every
 * other path up among the authorities' extra ones.
 */
export async function startFrontEnds(
  { options, metrics, teardown }: Starting,
  backing: Backing,
): Promise<RunningFrontEnds> {
  const { clock, log, services } = options;
  const names = FRONT_END_NAMES.filter((name) => services.includes(name));

  // A front end's token stores only its own exchanges, so each client needs its own recorder.
  const recorders = new Map<CaClient, RunningExchangeRecorder>();
  function contextFor(name: FrontEndName): FrontEndContext {
    const ca = backing.clientFor(name);
    let exchanges = recorders.get(ca);
    if (!exchanges) {
      const recorder = (exchanges = createExchangeRecorder({ ca, log, clock, metrics }));
      teardown.add(() => recorder.close());
      recorders.set(ca, recorder);
    }
    return { ca, clock, log, exchanges };
  }

  // Any of them can record a request that none claimed. A CA alone has one client for all.
  const { exchanges } = contextFor(names[0] ?? 'ocsp');
  const frontEnds = await Promise.all(
    names.map((name) => FACTORIES[name](contextFor(name), backing.database)),
  );
  for (const frontEnd of frontEnds) teardown.add(() => frontEnd.close?.());
  return {
    frontEnds,
    paths: names.flatMap(protocolsOf).map((protocol) => PROTOCOLS[protocol].pathHint),
    exchanges,
    async flushExchanges() {
      await Promise.all([...recorders.values()].map((recorder) => recorder.flush()));
    },
  };
}

// What an enrollment costs the server and its Postgres together, beside one by SCEP in the same lab.
// Every device is new to the lab and has an RSA-2048 key.
import { cpuBeside, rateBeside } from '../figures.js';
import { acmeOrders } from '../load/acme.js';
import { estEnrollments } from '../load/est.js';
import { scepEnrollments } from '../load/scep.js';
import { newPort } from '../programs.js';
import type { Row } from '../row.js';
import { startPebble } from '../servers/enrollment-peers.js';
import { AUTHORITY, caCertificateOf, startTlsLab, type Pkilab } from '../servers/pkilab.js';
import type { Stage } from '../stage.js';
import { mediansInTurn, type Contender } from '../turns.js';

const MOST_TIMES_SCEP = { est: 1, acme: 3 };

/**
 * An EST enrollment is a new connection with a full TLS 1.3 handshake, and one simpleenroll that
 * carries its Basic password unasked. It leaves cacerts out, as the SCEP one does GetCACert.
 */
export const est: Row = {
  name: 'est',
  needs: [],
  async measure(stage) {
    const lab = await startTlsLab(stage);
    const { urls } = await lab.api.getAuthority({ name: AUTHORITY });
    const server = { url: urls.est, tlsRoot: lab.tlsRoot, ca: await caCertificateOf(lab) };
    const { own, p384, scep } = await mediansInTurn(stage, {
      own: {
        server: lab,
        name: 'EST',
        prepare: () => estEnrollments(server, stage.size(800, 200)),
      },
      p384: {
        server: lab,
        name: 'EST with P-384',
        prepare: () => estEnrollments(server, stage.size(400, 200), 'P-384'),
      },
      scep: byScep(stage, lab),
    });
    const beside = { name: 'SCEP', cpu: scep.cpu };
    return [
      cpuBeside('CPU for an EST enrollment', own.cpu, beside, MOST_TIMES_SCEP.est),
      cpuBeside('The same, with P-384 in the handshake', p384.cpu, beside, MOST_TIMES_SCEP.est),
    ];
  },
};

/**
 * A whole order is a new connection with a full TLS 1.3 handshake, and on it the directory, a nonce,
 * the order for one name, its authorization, the challenge with a real http-01 validation, any polls,
 * the finalization and the download. Each device has an ES256 account of its own. That is registered
 * beforehand and not counted, since a device keeps its account from order to order.
 */
export const acme: Row = {
  name: 'acme',
  needs: ['pebble', 'openssl'],
  async measure(stage) {
    const lab = await startTlsLab(stage);
    const httpPort = newPort();
    const settings = { enabled: true, networks: ['127.0.0.0/8'], httpPort };
    const { urls } = await lab.api.updateAuthority({ name: AUTHORITY, acme: settings });
    const server = { directory: urls.acme, tlsRoot: lab.tlsRoot, httpPort };

    const count = stage.size(200, 100);
    const { own, scep, peer } = await mediansInTurn(stage, {
      own: { server: lab, name: 'ACME', prepare: () => acmeOrders(server, count) },
      scep: byScep(stage, lab),
      peer: await byPebble(stage, httpPort, count),
    });
    const beside = { name: 'SCEP', cpu: scep.cpu };
    return [
      cpuBeside('CPU for a whole ACME order', own.cpu, beside, MOST_TIMES_SCEP.acme),
      rateBeside('ACME order with http-01', own.rate, { name: 'pebble', rate: peer.rate }),
    ];
  },
};

/**
 * It reads all its authorizations for each order, so each turn has a new one. With several clients
 * it now and then deadlocks there.
 */
async function byPebble(stage: Stage, httpPort: number, count: number): Promise<Contender> {
  const contender: Contender = {
    server: await startPebble(stage, httpPort),
    retakes: 5,
    async prepare() {
      await contender.server.stop();
      const pebble = await startPebble(stage, httpPort);
      contender.server = pebble;
      return acmeOrders(pebble, count);
    },
  };
  return contender;
}

/** One PKCSReq on a new connection, over plain HTTP. */
function byScep(stage: Stage, lab: Pkilab): Contender {
  const prepare = () => scepEnrollments(lab.port, stage.size(800, 200));
  return { server: lab, name: 'SCEP', prepare };
}

import { ok } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SecureContext } from 'node:tls';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { readObjects } from '../../lib/pkix/files.js';
import { ownCertificate } from '../../simulator/enrollment/acceptance.js';
import { AcmeAccount } from '../../simulator/enrollment/acme-account.js';
import {
  http01In,
  isSettled,
  locationOf,
  orderIn,
} from '../../simulator/enrollment/acme-objects.js';
import { ChallengeServer } from '../../simulator/enrollment/challenge-server.js';
import { csrFor } from '../../simulator/enrollment/client.js';
import { DEFAULT_BEHAVIOUR } from '../../simulator/settings.js';
import { isIssuedBy } from '../../simulator/trust.js';
import type { Turn } from '../turns.js';
import { newApplicant } from './applicants.js';
import { inCrowd } from './crowd.js';
import { clientContext, TlsConnection } from './https.js';

/** In milliseconds. A real client waits a second or more, which would measure only its patience. */
const POLL_PAUSE = 10;
/** The run's namespace has only loopback. */
const EVERY_ADDRESS = '0.0.0.0';

export interface AcmeServer {
  directory: string;
  /** Of the HTTPS port, as PEM. */
  tlsRoot: string;
  /** Where it looks for challenges. */
  httpPort: number;
}

type Device = Awaited<ReturnType<typeof registerDevice>>;

let addressed = 0;

/** First orders, each by an account of its own and on a TLS connection of its own. */
export async function acmeOrders(server: AcmeServer, count: number): Promise<Turn> {
  const trust = clientContext(server.tlsRoot);
  const addresses = Array.from({ length: count }, newAddress);
  const devices = await inCrowd(addresses, (ip) => registerDevice(server, trust, ip));
  let chains: Buffer[] = [];
  return {
    async run() {
      const challenges = new ChallengeServer();
      const orderBy = (device: Device) =>
        order(server, device, challenges).finally(() => device.connection.close());
      chains = await inCrowd(devices, orderBy).finally(() => challenges.close());
      return count;
    },
    check() {
      for (const [index, { applicant }] of devices.entries()) {
        const chain = readObjects(chains[index] ?? '').map(({ der }) => parseCertificate(der));
        const own = ownCertificate(chain, applicant);
        ok(chain[1] && isIssuedBy(own, chain[1]), 'A certificate is not signed by its chain.');
        ok(
          own.altNames?.equals(applicant.altNames ?? Buffer.of()),
          'A certificate has another SAN.',
        );
      }
    },
  };
}

/** A device is named by a loopback address, so that neither server needs DNS to reach it. */
function newAddress(): string {
  const number = ++addressed;
  return `127.${1 + (number >> 16)}.${(number >> 8) & 0xff}.${number & 0xff}`;
}

async function registerDevice({ directory: url }: AcmeServer, trust: SecureContext, ip: string) {
  const applicant = await newApplicant({ protocol: 'acme', ip });
  const connection = new TlsConnection(trust);
  const account = new AcmeAccount({
    settings: { ...DEFAULT_BEHAVIOUR, ...applicant, protocol: 'acme', url, retries: 0 },
    send: (request) => connection.send(request),
    tell: () => undefined,
  });
  await account.register().finally(() => connection.close());
  account.forgetNonce();
  const csr = (await csrFor(applicant, DEFAULT_BEHAVIOUR)).toString('base64url');
  return { ip, applicant, connection, account, csr, thumbprint: await account.thumbprint() };
}

/** The requests that lego makes. Resolves to the chain. */
async function order(
  server: AcmeServer,
  device: Device,
  challenges: ChallengeServer,
): Promise<Buffer> {
  const { account, ip, csr, thumbprint } = device;
  await account.get(server.directory);
  const { newOrder } = await account.directory();
  const placed = await account.post(newOrder, { identifiers: [{ type: 'ip', value: ip }] });
  const {
    authorizations: [authorization = ''],
    finalize,
  } = orderIn(placed);

  const { url, token, status } = http01In(await account.post(authorization));
  ok(status === 'pending', `A challenge is ${status} before it was answered.`);
  const address = { host: EVERY_ADDRESS, port: server.httpPort };
  await challenges.answering(address, { token, thumbprint }, async () => {
    const { body } = await account.post(url, {});
    let isValid = (JSON.parse(body.toString()) as { status?: string }).status === 'valid';
    while (!isValid)
      isValid = isSettled(await sleep(POLL_PAUSE).then(() => account.post(authorization)));
  });

  let state = orderIn(await account.post(finalize, { csr }));
  while (state.status === 'processing') {
    await sleep(POLL_PAUSE);
    state = orderIn(await account.post(locationOf(placed)));
  }
  ok(state.certificate, `An order is ${state.status}.`);
  return (await account.post(state.certificate)).body;
}

// What front ends are told of TLS. The one here answers with just that.
import { X509Certificate } from 'node:crypto';
import { Agent } from 'node:https';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { systemClock as clock } from '../../lib/base/clock.js';
import { DeviceServer } from '../../lib/front-end/device-server.js';
import { textReply, type DeviceRequest } from '../../lib/front-end/http.js';
import { tlsReader } from '../../lib/front-end/https/client.js';
import { PortIdentity } from '../../lib/front-end/https/identity.js';
import { certificatePem } from '../../lib/pkix/pem.js';
import { withLastBitFlipped } from '../../lib/pkix/spoil.js';
import { sourceReader } from '../../lib/runtime/addresses.js';
import { createLogger } from '../../lib/runtime/log.js';
import { httpsRequest, outsideChain } from '../support/https.js';

let own: Awaited<ReturnType<typeof outsideChain>>;
let maker: typeof own;
beforeAll(async () => {
  [own, maker] = [await outsideChain('Server'), await outsideChain()];
});

async function handle({ tls }: DeviceRequest) {
  const subjects = tls?.clientCertificates.map((der) => new X509Certificate(der).subject);
  return textReply(200, JSON.stringify(subjects ?? 'plain'));
}

async function start(isHttps: boolean, proxies: string[] = [], header?: string) {
  const tlsOf = tlsReader(proxies, header);
  const server = new DeviceServer(sourceReader(proxies), {}, { isHttps, tlsOf });
  const port = await server.listen({ host: '127.0.0.1', port: 0, flags: { host: '', port: '' } });
  onTestFinished(() => server.close());
  const log = createLogger({ format: 'text', clock, write: () => undefined });
  const checkReady = async () => undefined;
  server.serve({
    frontEnds: [{ handle, checkReady }],
    paths: [],
    exchanges: { record: () => undefined },
    identity: new PortIdentity(async () => ({ cert: own.cert, key: own.key }), clock, log),
    checkReady,
  });
  return async (options = {}) => {
    if (!isHttps) return (await fetch(`http://127.0.0.1:${port}/`, options)).json();
    const reply = await httpsRequest(`https://127.0.0.1:${port}/`, { ca: own.root, ...options });
    return JSON.parse(reply.text);
  };
}

const WHOLE_CHAIN = ['CN=Maker unit', 'CN=Maker intermediate'];

test.each(['TLSv1.2', 'TLSv1.3'])(
  'under %s a client keeps its chain when it reuses a connection or offers a session',
  async (maxVersion) => {
    const ask = await start(true);
    expect(await ask({ maxVersion })).toEqual([]);
    for (const keepAlive of [true, false]) {
      const agent = new Agent({ keepAlive });
      const options = { maxVersion, agent, cert: maker.cert, key: maker.key };
      expect([await ask(options), await ask(options)]).toEqual([WHOLE_CHAIN, WHOLE_CHAIN]);
      agent.destroy();
    }
  },
);

test('a client whose chain has a bad signature is still heard, so that it can be told', async () => {
  const damaged = certificatePem(withLastBitFlipped(new X509Certificate(maker.unit).raw));
  const cert = damaged + maker.intermediate + maker.root;
  const ask = await start(true);
  expect(await ask({ cert, key: maker.key, maxVersion: 'TLSv1.2' })).toContain('CN=Maker unit');
});

test("a session from another connection does not stand in for the client's key", async () => {
  const ask = await start(true);
  const agent = new Agent();
  await ask({ agent, cert: maker.cert, key: maker.key, maxVersion: 'TLSv1.2' });
  const [session] = Object.values(agent['_sessionCache'].map);
  expect(await ask({ session, maxVersion: 'TLSv1.2' })).toEqual([]);
});

const forwarded = (proto: string) => ({
  headers: { 'x-forwarded-proto': proto, 'x-client-cert': encodeURIComponent(maker.cert) },
});

test.each([
  ['a trusted proxy', ['127.0.0.0/8'], 'X-Client-Cert', 'https', WHOLE_CHAIN],
  ['another address', ['192.0.2.1'], 'X-Client-Cert', 'https', 'plain'],
  ['a proxy whose header was not named', ['127.0.0.1'], undefined, 'https', []],
  ["a proxy's plain port", ['127.0.0.1'], 'X-Client-Cert', 'http', 'plain'],
  ["a proxy that adds to a client's claim", ['127.0.0.1'], 'X-Client-Cert', 'https, http', 'plain'],
])('headers from %s', async (_, proxies, header, proto, seen) => {
  expect(await (await start(false, proxies, header))(forwarded(proto))).toEqual(seen);
});

test("on the HTTPS port, a stranger's headers count for nothing, and so does a proxy's own certificate", async () => {
  expect(await (await start(true, [], 'X-Client-Cert'))(forwarded('https'))).toEqual([]);
  const ask = await start(true, ['127.0.0.1'], 'X-Client-Cert');
  const headers = { 'x-forwarded-proto': 'https' };
  expect(await ask({ headers, cert: maker.cert, key: maker.key })).toEqual([]);
});

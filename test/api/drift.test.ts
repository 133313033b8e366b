// REST and gRPC cannot drift apart: each operation is sent over both, to the same handler.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { PkilabError } from '../../lib/base/errors.js';
import { grpcClient } from '../../lib/client/grpc.js';
import { restClient } from '../../lib/client/rest.js';
import type { CaHandlers } from '../../lib/contract/index.js';
import { ROLES } from '../../lib/contract/operation.js';
import { createMetrics } from '../../lib/front-end/metrics.js';
import { FRONT_END_NAMES } from '../../lib/protocols/index.js';
import { OPERATIONS } from '../../lib/wire/operations.js';
import { startAdminApi } from '../../services/ca/admin/api/server.js';
import { caHandlers } from '../../services/ca/handlers.js';
import { startLab } from '../support/lab.js';
import { FILLINGS, sampleOf } from './samples.js';

let lab;
let server;
/** By role: a REST and a gRPC client. */
const clients: Record<string, Record<string, unknown>> = {};
/** What every handler does, for now. */
let behave: (request) => unknown;

beforeAll(async () => {
  lab = await startLab({ services: ['ca'] });
  const once = async (request) => behave(request);
  async function* streamed(request) {
    yield behave(request);
  }
  const handlers = OPERATIONS.map(({ name, streams }) => [name, streams ? streamed : once]);
  server = await startAdminApi(lab.ca, Object.fromEntries(handlers) as CaHandlers, {
    host: '127.0.0.1',
    port: 0,
    grpcPort: 0,
    adminToken: lab.token,
    metrics: createMetrics(),
    checkReady: async () => undefined,
  });
  for (const role of ROLES) {
    const { token } = await lab.api.createToken({ name: `a-${role}`, role });
    clients[role] = {
      rest: restClient({ server: server.url, token }),
      grpc: grpcClient({ address: server.grpcAddress, token }),
    };
  }
});
afterAll(async () => {
  for (const { grpc } of Object.values(clients)) await grpc.close();
  await server.close();
  await lab.stop();
});

async function send(client, { name, streams }, request) {
  if (!streams) return client[name](request);
  for await (const message of client[name](request)) return message;
}

/** A path has no room for an empty name. */
function requestFor(operation, filling) {
  const full = sampleOf(operation.request, 'full');
  const inPath = operation.pathFields.map((name) => [name, full[name]]);
  return { ...sampleOf(operation.request, filling), ...Object.fromEntries(inPath) };
}

test('each operation has one name, one route and one handler', () => {
  const names = OPERATIONS.map(({ name }) => name);
  const routes = OPERATIONS.map(({ method, path }) => `${method} ${path.replace(/{\w+}/g, '*')}`);
  expect(Object.keys(caHandlers(lab.ca)).sort()).toEqual(names.sort());
  expect(new Set(routes).size).toBe(routes.length);
});

describe.each(['rest', 'grpc'])('over %s', (wire) => {
  test.each(OPERATIONS)('$name carries every field, both ways', async (operation) => {
    for (const filling of FILLINGS) {
      const request = requestFor(operation, filling);
      const response = sampleOf(operation.response, filling);
      let received;
      behave = (given) => {
        received = given;
        return response;
      };
      expect(await send(clients.admin[wire], operation, request), filling).toEqual(response);
      expect(received, filling).toEqual(request);
    }
  });

  test('an error arrives with all that it says', async () => {
    const details = { hint: 'Try “another”.', layer: 'policy', device: 'gw1' } as const;
    behave = () => {
      throw new PkilabError('nameNotAllowed', 'Né is\nnot allowed.', details);
    };
    const expected = { code: 'nameNotAllowed', message: 'Né is\nnot allowed.', ...details };
    for (const operation of OPERATIONS.filter(({ name }) => /System|watchEvents/.test(name))) {
      await expect(send(clients.admin[wire], operation, {})).rejects.toMatchObject(expected);
    }
  });

  test('what a handler returns beyond the contract stays in the server', async () => {
    behave = () => ({ name: 'gw1', role: 'admin', sealedKey: 'secret' });
    expect(await clients.admin[wire].getCaller({})).toEqual({ name: 'gw1', role: 'admin' });
  });

  async function allowedTo(role) {
    const allowed = [];
    for (const operation of OPERATIONS) {
      behave = () => {
        allowed.push(operation);
        return sampleOf(operation.response, 'bare');
      };
      await send(clients[role][wire], operation, requestFor(operation, 'bare')).catch((error) =>
        expect(error.code, operation.name).toBe('forbidden'),
      );
    }
    return allowed;
  }

  test('a service token reaches the calls of front ends, and none that administers', async () => {
    expect(await allowedTo('service')).toEqual(OPERATIONS.filter(({ route }) => !route));
  });

  // roles.test.ts has these sets written out.
  test.each(FRONT_END_NAMES)('a %s token reaches the calls that name its role', async (role) => {
    const own = OPERATIONS.filter(({ access }) => Array.isArray(access) && access.includes(role));
    expect(own).not.toEqual([]);
    expect(await allowedTo(role)).toEqual(own);
  });

  test('a read-only token reaches only GETs and leases, and nothing for a secret or a token', async () => {
    const allowed = await allowedTo('read-only');
    expect(allowed.map(({ name }) => name)).toContain('listCertificates');
    // A lease changes only how much of the log is kept, and ends by itself.
    const writing = allowed.filter(({ method }) => method !== 'GET');
    expect(writing.map(({ name }) => name)).toEqual(['keepStatusChecks']);
    expect(allowed.filter(({ path }) => /secret|junos|tokens/.test(path))).toEqual([]);
  });
});

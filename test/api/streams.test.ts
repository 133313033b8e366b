import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { grpcClient } from '../../lib/client/grpc.js';
import { restClient } from '../../lib/client/rest.js';
import { startLab } from '../support/lab.js';
import { issue } from '../support/requests.js';

let lab;

beforeAll(async () => {
  lab = await startLab({ services: ['ca'] });
});
afterAll(() => lab.stop());

const issueOne = async () => (await issue(lab.api, 'CN=gw1')).serial;

/** Resolves once the stream is live. `events` grows, and `ended` resolves to the error, if any. */
async function watch(wire, request = {}, token = lab.token) {
  const client =
    wire === 'gRPC'
      ? grpcClient({ address: lab.grpcAddress, token })
      : restClient({ server: lab.adminUrl, token });
  const controller = new AbortController();
  onTestFinished(() => {
    controller.abort();
    return client.close?.();
  });

  const events = [];
  let ended;
  const lastId = await new Promise((onLive, reject) => {
    const read = async () => {
      const options = { signal: controller.signal, onLive };
      for await (const event of client.watchEvents(request, options)) events.push(event);
    };
    ended = read().catch((error) => error);
    ended.then(reject);
  });
  const serials = () => events.map(({ serial }) => serial);
  return { events, serials, lastId, ended, stop: () => controller.abort() };
}

describe.each(['gRPC', 'SSE'])('events over %s', (wire) => {
  test('begin now, and resume after the last one seen with none lost or repeated', async () => {
    await issueOne();
    const first = await watch(wire);
    const seen = await issueOne();
    await expect.poll(first.serials).toEqual([seen]);
    first.stop();
    expect(await first.ended).toBeUndefined();

    const missed = [await issueOne(), await issueOne()];
    const second = await watch(wire, { after: first.events[0].id });
    const later = await issueOne();
    await expect.poll(second.serials).toEqual([...missed, later]);
  });

  test('say that the server is stopping, and resume across its restart', async () => {
    const before = await watch(wire);
    await lab.restart();
    expect(await before.ended).toMatchObject({
      code: 'unavailable',
      message: 'The server is stopping.',
    });
    const missed = await issueOne();
    const after = await watch(wire, { after: before.lastId });
    await expect.poll(after.serials).toEqual([missed]);
  });

  test('end when their token is revoked', async () => {
    const { name, token } = await lab.api.createToken({ name: wire, role: 'read-only' });
    const stream = await watch(wire, {}, token);
    await lab.api.revokeToken({ name });
    await issueOne();
    expect(await stream.ended).toMatchObject({ code: 'unauthenticated' });
    expect(stream.events).toEqual([]);
  });
});

test('a stream that cannot begin is a plain problem', async () => {
  const reply = await fetch(`${lab.adminUrl}/api/v1/events/stream?after=yesterday`, {
    headers: { authorization: `Bearer ${lab.token}` },
  });
  expect(await reply.json()).toMatchObject({
    status: 400,
    detail: '"after" must be the id of an event.',
  });
});

test('Last-Event-ID wins over the URL, which a reconnecting client repeats', async () => {
  const { lastId } = await watch('SSE');
  const serial = await issueOne();
  const reply = await fetch(`${lab.adminUrl}/api/v1/events/stream?after=0`, {
    headers: { authorization: `Bearer ${lab.token}`, 'last-event-id': lastId },
  });
  expect(reply.headers.get('content-type')).toBe('text/event-stream');

  let text = '';
  for await (const chunk of reply.body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (/^data: .*\n\n/m.test(text)) break;
  }
  const [, id, data] = /^id: (\d+)\ndata: (.*)$/m.exec(text);
  expect(JSON.parse(data)).toMatchObject({ id, type: 'issued', serial });
});

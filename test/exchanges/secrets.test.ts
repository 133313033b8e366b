import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { EXCHANGE_PROTOCOLS } from '../../lib/protocols/index.js';
import { labForFile } from '../support/enrollment.js';
import { enrollment, MESSAGE, recordsOf } from '../support/exchanges.js';
import { startLab, type Lab } from '../support/lab.js';
import { run } from '../support/programs.js';

const SECRET = 'Mhunter2hunter2';
const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;

describe('the recorder', () => {
  const message = MESSAGE.toString('base64');
  const query = `operation=PKIOperation&message=${message}`;
  const byGet = {
    request: { method: 'GET', path: '/scep', query, body: Buffer.alloc(0) },
    requestBytes: Buffer.from(message),
    harmlessQuery: 'operation=PKIOperation&message=…',
  };

  test("keeps the message and the query that a GET's front end gives it", async () => {
    const [{ request }] = await recordsOf(enrollment({ protocol: 'scep', ...byGet }));
    expect(request.startLine).toBe('GET /scep?operation=PKIOperation&message=…');
    expect(request.bytes.toString()).toBe('MAQwAgUA');
  });

  test('keeps nothing of a query that no front end has vouched for', async () => {
    const [stored] = await recordsOf(enrollment({ protocol: 'scep', request: byGet.request }));
    expect(stored.request).toMatchObject({ startLine: 'GET /scep?…', size: 0 });
    expect(JSON.stringify(stored)).not.toContain('MAQwAgUA');
  });

  test.each([byGet, {}])('withholds the bytes that a front end tells it to', async (sent) => {
    const [stored] = await recordsOf(
      enrollment({ protocol: 'scep', ...sent, withholdBytes: true }),
    );
    expect([stored.request.bytes, stored.reply.bytes]).toEqual([undefined, undefined]);
    expect(stored.request.withheld).toMatch(/secret/);
    expect(JSON.stringify(stored)).not.toContain('MAQwAgUA');
  });

  test('withholds a private key that was sent by mistake', async () => {
    const body = key.export({ type: 'pkcs8', format: 'der' });
    const [{ request }] = await recordsOf(enrollment({ request: { body } }));
    expect(request).toMatchObject({ size: body.length, withheld: expect.any(String) });
    expect(request.bytes).toBeUndefined();
  });
});

describe('a read-only token', () => {
  const lab = labForFile();
  const SENSITIVE = ['scep', 'cmp', 'acme', 'est', 'http'];

  test('the descriptors say which bytes may hold a secret', () => {
    const marked = Object.entries(EXCHANGE_PROTOCOLS).filter(([, each]) => each.hasSensitiveBytes);
    expect(marked.map(([name]) => name)).toEqual(SENSITIVE);
  });

  test.each(Object.keys(EXCHANGE_PROTOCOLS))(
    'sees the bytes of %s only if they can hold none',
    async (protocol) => {
      const reply = Buffer.from('the bytes of the reply');
      const answer = { status: 200, contentType: 'text/plain', body: reply };
      await lab.api.recordExchanges({
        exchanges: await recordsOf(enrollment({ protocol, answer })),
      });
      const { token } = await lab.api.createToken({
        name: protocol + '-viewer',
        role: 'read-only',
      });
      const [{ id }] = (await lab.api.listExchanges({ protocol })).exchanges;

      /** For each way to read an exchange, how many of its two messages come with their bytes. */
      async function seenBy(api) {
        const { request, reply: replied } = await api.getExchange({ id });
        const count = (text) =>
          [MESSAGE, reply].filter((bytes) => text.includes(bytes.toString('base64'))).length;
        const exported = async (filter) => String((await api.exportExchanges(filter)).content);
        const summaries = [...(await api.listExchanges({ protocol })).exchanges];
        for await (const streamed of api.watchExchanges({ protocol, after: '0' })) {
          summaries.push(streamed);
          break;
        }
        return {
          get: [request.bytes, replied.bytes].filter(Boolean).length,
          exportOne: count(await exported({ id })),
          exportMany: count(await exported({ protocol })),
          summaries: summaries.filter((each) => 'request' in each || 'reply' in each).length,
        };
      }

      const all = { get: 2, exportOne: 2, exportMany: 2, summaries: 0 };
      const none = { get: 0, exportOne: 0, exportMany: 0, summaries: 0 };
      expect(await seenBy(lab.api)).toEqual(all);
      expect(await seenBy(restClient({ server: lab.adminUrl, token }))).toEqual(
        SENSITIVE.includes(protocol) ? none : all,
      );
    },
  );
});

describe('a misdirected client', () => {
  const PATHS = ['/scep/lab', '/cmp/lab', '/ocsp', '/crl/lab.crl', '/login'];
  let lab: Lab;
  let csr: Buffer;

  beforeAll(async () => {
    lab = await startLab();
    writeFileSync(join(lab.dir, 'key.pem'), key.export({ type: 'pkcs8', format: 'pem' }));
    const config = `[req]\nprompt=no\ndistinguished_name=dn\nattributes=more\n[dn]\nCN=gw1\n[more]\nchallengePassword=${SECRET}\n`;
    writeFileSync(join(lab.dir, 'req.cnf'), config);
    const args = 'req -new -key key.pem -config req.cnf -outform DER'.split(' ');
    csr = (await run('openssl', args, { cwd: lab.dir })).bytes;
    expect(csr.includes(SECRET)).toBe(true);
  });
  afterAll(() => lab.stop());

  test('leaves no secret in the exchanges or the log, wherever it puts it', async () => {
    const base64 = csr.toString('base64');
    const headers = { authorization: `Bearer ${SECRET}`, cookie: `id=${SECRET}`, 'x-key': SECRET };
    const attempts: [query: string, init?: RequestInit][] = [
      ['', { headers }],
      [`?password=${SECRET}`],
      [`?${SECRET}`],
      [`?operation=GetCACaps&challenge=${SECRET}`],
      [`?operation=PKIOperation&message=${SECRET}`],
      [`?operation=PKIOperation&message=${encodeURIComponent(base64)}`],
      ['?operation=PKIOperation', { method: 'POST', body: `password=${SECRET}` }],
      ['?operation=PKIOperation', { method: 'POST', body: csr }],
      ['?operation=PKIOperation', { method: 'POST', body: base64 }],
    ];
    for (const path of PATHS) {
      for (const [query, init] of attempts)
        await (await fetch(lab.url + path + query, init)).blob();
    }
    await lab.flushExchanges();

    const rows = await lab.database`select *, exchanges::text as whole from exchanges`;
    expect(rows).toHaveLength(PATHS.length * attempts.length);
    expect(rows.filter((row) => row.requestBytes)).toEqual([]);
    const written = [...rows.flatMap((row) => [row.whole, String(row.replyBytes)]), ...lab.logs];
    for (const text of [SECRET, base64.slice(0, 24)]) {
      expect(written.filter((line) => line.includes(text))).toEqual([]);
    }
  });
});

import { generateKeyPairSync } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { enrollment, MESSAGE, recordsOf } from '../support/exchanges.js';
import { startLab, type Lab } from '../support/lab.js';
import { run } from '../support/programs.js';

const SECRET = 'Mhunter2hunter2';
const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;

describe('the recorder', () => {
  const query = `operation=PKIOperation&message=${encodeURIComponent(MESSAGE.toString('base64'))}`;
  const byGet = { method: 'GET', path: '/scep', query, body: Buffer.alloc(0) };

  test("keeps a GET's message as it was sent", async () => {
    const [{ request }] = await recordsOf(enrollment({ protocol: 'scep', request: byGet }));
    expect(request.startLine).toBe('GET /scep?operation=PKIOperation&message=…');
    expect(request.bytes.toString()).toBe('MAQwAgUA');
  });

  test.each([byGet, {}])('withholds the bytes that a front end tells it to', async (request) => {
    const [stored] = await recordsOf(
      enrollment({ protocol: 'scep', request, withholdBytes: true }),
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

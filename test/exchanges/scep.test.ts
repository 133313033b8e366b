// The budget that each SCEP operation counts against, and what is kept of an unusual query.
import { describe, expect, test } from 'vitest';
import { addAuthority, get, oldHttp } from '../scep/lab.js';
import { addCredential, labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { BINDINGS } from '../support/lab.js';
import { enrolledScepDevice, scepDevice } from '../support/scep.js';

const SECRET = 'Mhunter2hunter2';

describe.each(BINDINGS)('over the %s binding', (binding) => {
  const lab = labForFile({ binding });

  async function lastFiled() {
    const { id, operation, outcome } = await lastExchange(lab, 'scep');
    const [{ budget }] = await lab.database`select budget from exchanges where id = ${id}`;
    return [operation, outcome, budget];
  }

  describe('the budget', () => {
    test.each(['GetCACaps', 'GetCACert', 'GetCACertChain'])('of %s is other', async (operation) => {
      await get(`${lab.url}/scep/lab`, `operation=${operation}`);
      expect(await lastFiled()).toEqual([operation, 'ok', 'other']);
    });

    test('of GetNextCACert is other', async () => {
      await addAuthority(lab, 'old');
      await lab.api.rollOverAuthority({ name: 'old', successor: 'new' });
      await get(`${lab.url}/scep/old`, 'operation=GetNextCACert');
      expect(await lastFiled()).toEqual(['GetNextCACert', 'ok', 'other']);
    });

    test.each(['GetCert', 'GetCRL'])('of %s, which a stranger can send, is other', async (type) => {
      const { certificate } = await enrolledScepDevice(lab);
      await (await scepDevice(lab)).fetch(type, certificate);
      expect(await lastFiled()).toEqual([type, 'ok', 'other']);
    });

    test.each(['PKCSReq', 'RenewalReq', 'UpdateReq'])('of %s is enrollments', async (type) => {
      await (await enrolledScepDevice(lab)).renew({ messageType: type });
      expect(await lastFiled()).toEqual([type, 'ok', 'enrollments']);
    });

    test('of a request that waits, and of its poll, is enrollments', async () => {
      const { password } = await addCredential(lab, { approval: 'manual' });
      const device = await scepDevice(lab, { password });
      await device.enroll();
      expect(await lastFiled()).toEqual(['PKCSReq', 'pending', 'enrollments']);
      await device.poll();
      expect(await lastFiled()).toEqual(['CertPoll', 'pending', 'enrollments']);
    });

    test('of whatever fails is refusals', async () => {
      const stranger = await scepDevice(lab, { password: 'wrong' });
      const unknown = { issuer: stranger.options.server.ca.subject, serial: Buffer.of(1) };
      const attempts = {
        PKCSReq: () => stranger.enroll(),
        CertPoll: () => stranger.poll(),
        GetCert: () => stranger.fetch('GetCert', unknown),
        GetCACertChain: () => get(`${lab.url}/scep/nobody`, 'operation=GetCACertChain'),
        PKIOperation: () => get(`${lab.url}/scep/lab`, 'operation=PKIOperation'),
      };
      for (const [operation, attempt] of Object.entries(attempts)) {
        await attempt();
        expect(await lastFiled()).toEqual([operation, 'failed', 'refusals']);
      }
    });

    test('of GetCACertChain stays other when a message comes with it', async () => {
      const { der } = await (await scepDevice(lab)).build();
      await oldHttp(lab, 'POST /scep/lab?operation=GetCACertChain', [], der);
      expect(await lastFiled()).toEqual(['GetCACertChain', 'ok', 'other']);
    });
  });

  describe('a query', () => {
    async function expectNoSecretKept() {
      const rows = await lab.database`select exchanges::text as whole from exchanges`;
      const kept = [...rows.map(({ whole }) => whole), ...lab.logs].join('\n');
      const spellings = [SECRET, Buffer.from(SECRET).toString('hex')];
      expect(spellings.filter((each) => kept.includes(each))).toEqual([]);
    }

    test.each([
      ['operation=PKIOperation&message=@', 'operation=PKIOperation&message=…'],
      ['operation=PKIOperation?message=@', 'operation=PKIOperation&message=…'],
      ['?operation=PKIOperation&message=@', '…&operation=PKIOperation&message=…'],
      [`key=${SECRET}?operation=PKIOperation&message=@`, '…&operation=PKIOperation&message=…'],
      [`${SECRET}?OPERATION=pkioperation?Message=@`, '…&OPERATION=pkioperation&message=…'],
      [`operation=PKIOperation&message=@?key=${SECRET}`, 'operation=PKIOperation&message=…&…'],
      [`message=@?operation=PKIOperation?${SECRET}`, 'message=…&operation=PKIOperation&…'],
      [
        `operation=PKIOperation&message=@?message=${SECRET}`,
        'operation=PKIOperation&message=…&message=…',
      ],
      [`${'a?'.repeat(9)}operation=PKIOperation&message=@`, '…&…&…&…&…&…&…&…'],
    ])('?%s is served, and keeps its message', async (query, shown) => {
      const { der } = await (await scepDevice(lab)).build();
      const message = encodeURIComponent(der.toString('base64'));
      await oldHttp(lab, `GET /scep/lab?${query.replace('@', message)}`);

      const { outcome, request } = await lastExchange(lab, 'scep');
      expect(outcome).toBe('ok');
      expect(request.startLine).toBe(`GET /scep/lab?${shown}`);
      expect(request.bytes?.toString()).toBe(message);
      await expectNoSecretKept();
    });

    test.each([
      `/scep/lab?operation=GetCACert?message=${SECRET}`,
      `/scep/lab?operation=GetCACaps?${SECRET}`,
      `/scep/lab?a=b?operation=${SECRET}`,
      `/scep/lab?a=b?operation=PKIOperation?message=${SECRET}`,
      `/scep/lab?operation=PKIOperation&message=@%3Fkey=${SECRET}`,
      `/scep/lab?operation=PKIOperation&message=@;key=${SECRET}`,
      `/scep/lab?operation=PKIOperation&message=@#${SECRET}`,
      `/elsewhere?${SECRET}?operation=PKIOperation&message=@`,
      `/cmp/lab?a?${SECRET}`,
      `/ocsp?a?${SECRET}`,
    ])('%s leaves no secret', async (target) => {
      const { der } = await (await scepDevice(lab)).build();
      // Front ends that run apart store in no set order, and the one below must be the last.
      await lab.flushExchanges();
      await oldHttp(lab, `GET ${target.replace('@', encodeURIComponent(der.toString('base64')))}`);
      const { request } = await lastExchange(lab);
      expect(request.startLine).toContain(`GET ${target.split('?')[0]}?`);
      await expectNoSecretKept();
    });

    // Line breaks after the DER decide how much padding the base64 has.
    test.each([0, 1, 2])(
      'keeps a message with %i line breaks after it, but no text',
      async (count) => {
        const { der } = await (await scepDevice(lab)).build();
        const padded = Buffer.concat([der, Buffer.from('\n'.repeat(count))]);
        const target = '/scep/lab?operation=PKIOperation';
        const byGet = `GET ${target}&message=${padded.toString('base64')}`;

        await oldHttp(lab, `POST ${target}`, [], padded);
        expect((await lastExchange(lab, 'scep')).request.bytes).toEqual(padded);
        await oldHttp(lab, `${byGet}%0A`);
        expect((await lastExchange(lab, 'scep')).request.bytes).toBeDefined();

        await oldHttp(lab, `POST ${target}`, [], Buffer.concat([padded, Buffer.from(SECRET)]));
        for (const gap of ['', '+', '%20', '%0A']) await oldHttp(lab, byGet + gap + SECRET);
        await lab.flushExchanges();
        await expectNoSecretKept();
      },
    );
  });
});

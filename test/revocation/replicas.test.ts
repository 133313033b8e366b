import { afterAll, beforeAll, expect, test } from 'vitest';
import { crlEntries, findCrlEntry, parseCrl } from '../../lib/pkix/crl/reader.js';
import { randomNonce } from '../../lib/pkix/ocsp/nonce.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs } from '../support/programs.js';
import { save } from '../support/scratch.js';
import { addAuthority, issue, openssl, send, statusAt } from './clients.js';

needs('openssl', 'openssl');

let lab: Lab;
let replica: Lab;
beforeAll(async () => {
  lab = await startLab();
  replica = await lab.replica({ binding: 'grpc' });
  await addAuthority(lab, 'shared');
});
afterAll(() => lab?.stop());

const crlAt = async (url: string, name = 'shared') =>
  parseCrl((await send(url, `/crl/${name}.crl`)).body);

test('under load, each change of status shows in the next answer and CRL of every replica', async () => {
  const certificates = await Promise.all([1, 2, 3].map(() => issue(lab, 'shared')));
  const urls = [lab.url, replica.url];
  let isBusy = true;
  // Keeps queries in flight, which a later request must not be answered from.
  const load = urls.map(async (url) => {
    while (isBusy) await Promise.all(certificates.map((issued) => statusAt(url, issued)));
  });

  async function flipAndCheck(issued: (typeof certificates)[number]) {
    for (let round = 0; round < 8; round++) {
      const isHeld = round % 2 === 0;
      const { api } = round % 4 < 2 ? lab : replica;
      if (isHeld) await api.revokeCertificate({ ...issued.id, reason: 'certificateHold' });
      else await api.releaseCertificate(issued.id);
      const seen = urls.flatMap((url) => [
        statusAt(url, issued),
        statusAt(url, issued, randomNonce()),
        crlAt(url).then((crl) => (findCrlEntry(crl, issued.certId.serial) ? 'revoked' : 'good')),
      ]);
      expect(await Promise.all(seen)).toEqual(Array(6).fill(isHeld ? 'revoked' : 'good'));
    }
  }
  await Promise.all(certificates.map(flipAndCheck)).finally(() => (isBusy = false));
  await Promise.all(load);
});

test('replicas serve the same CRL, and its number rises across them and a restart', async () => {
  const numbers = [(await crlAt(lab.url)).number!];
  for (const step of ['replica', 'restart', 'replica']) {
    if (step === 'restart') await lab.restart();
    await lab.api.revokeCertificate((await issue(lab, 'shared')).id);
    const [here, there] = await Promise.all([crlAt(lab.url), crlAt(replica.url)]);
    expect(here.der).toEqual(there.der);
    numbers.push(here.number!);
  }
  expect(numbers.map((number) => number - numbers[0])).toEqual([0n, 1n, 2n, 3n]);
});

test('a CRL of 100,000 entries is whole, and warns that it nears the limit of an SRX', async () => {
  const { pem } = await addAuthority(lab, 'large');
  await lab.database`
    insert into certificates (authority_id, serial, kind, der, names, key_hash, not_before,
      not_after, issued_at, protocol, revoked_at, reason)
    select (select id from authorities where name = 'large'), '\\x40'::bytea || substr(sha256(int4send(n)), 1, 15),
      'endEntity', '', '', '', now(), now() + '1 year', now(), 'api', now() - n * interval '1s', 'superseded'
    from generate_series(1, 100000) as n`;

  const crl = await crlAt(replica.url, 'large');
  expect(new Set([...crlEntries(crl)].map(({ serial }) => serial.toString('hex'))).size).toBe(
    100_000,
  );
  const file = save(crl.der);
  expect(await openssl('crl', '-inform', 'DER', '-in', file, '-CAfile', save(pem!), '-noout')).toBe(
    'verify OK\n',
  );
  const warning = 'The CRL is 4.9 MB, near the 5 MB that an SRX accepts.';
  expect(await lab.api.describeCrl({ authority: 'large' })).toMatchObject({
    entries: 100_000,
    warnings: [expect.stringContaining(warning)],
  });
  expect([...lab.logs, ...replica.logs].join('\n')).toContain(`Authority large: ${warning}`);
});

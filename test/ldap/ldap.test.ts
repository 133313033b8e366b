// The ocsp service runs apart from the CA here, with only its own token.
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { encodeEntry } from '../../lib/ldap/messages.js';
import { parseCrl } from '../../lib/pkix/crl/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import {
  certificateOf,
  downloadCrl,
  newRequest,
  openssl,
  outputOf,
  send,
} from '../revocation/clients.js';
import { addCa, entriesOf, leafOf } from '../revocation/support.js';
import { needsJava } from '../revocation/validators.js';
import { cliFor } from '../support/cli.js';
import { addDevice } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { startLab, type Lab } from '../support/lab.js';
import { needs, run } from '../support/programs.js';
import { freePort, save } from '../support/scratch.js';
import { deviceWithCertificate } from '../support/status-checks.js';
import {
  ANY_OBJECT,
  bindBody,
  ldapsearch,
  message,
  open,
  readReplies,
  searchBody,
  searchFor,
  string,
  talk,
  UNBIND,
} from './client.js';

needs('ldapsearch', 'ldap-utils');

const LAB = 'cn=lab,o=pkilab';
const SERVICES = 'CN=Public Key Services,CN=Services,CN=Configuration,DC=example,DC=net';
const CDP = `CN=Old CA(1),CN=dc1,CN=CDP,${SERVICES}`;
const AIA = `CN=Old CA,CN=AIA,${SERVICES}`;
const CDP_QUERY = '?certificateRevocationList?base?objectclass=cRLDistributionPoint';
const AIA_URL = `ldap:///${encodeURI(AIA)}?cACertificate?base?objectClass=certificationAuthority`;
const CRL = 'certificateRevocationList;binary';
const PASSWORD = 'Tr0ub4dor-bind';

let lab: Lab;
let port: number;
let oldPem: string;

beforeAll(async () => {
  port = await freePort();
  lab = await startLab({ binding: 'grpc', ldapPort: port });
  const crl = { delta: true, extraUrls: [`ldap:///${encodeURI(CDP)}${CDP_QUERY}`] };
  oldPem = (await addCa(lab, 'old', { crl, extraIssuerUrls: [AIA_URL] })).pem!;
});
afterEach(async () => {
  await lab.api.clearFaults({});
  // Each front end stores its exchanges by itself, so one left over could pass for the next test's.
  await lab.flushExchanges();
});
afterAll(() => lab.stop());

const search = (base: string, ...more: string[]) =>
  ldapsearch(port, '-b', base, '-s', 'base', ...more);
const listedIn = (crl: Buffer) => entriesOf(parseCrl(crl));

describe('ldapsearch', () => {
  test.each([
    ['version 3', []],
    ['version 2', ['-P', '2']],
    ['a password', ['-D', 'cn=svc,dc=example', '-w', PASSWORD]],
  ])('gets the CRL that HTTP serves, with %s', async (_, flags) => {
    const { status, valuesOf } = await search(LAB, ...flags, CRL);
    expect(status).toBe(0);
    const overHttp = await downloadCrl(lab.url, '/crl/lab.crl', save(lab.caPem));
    expect(overHttp.text).toContain('verify OK');
    expect(valuesOf(CRL)).toEqual([overHttp.body]);
  });

  test('finds a revocation in the next CRL and delta CRL, and a release too', async () => {
    const { id, serial } = await leafOf(lab, 'old');
    const both = async () => {
      const { valuesOf } = await search(CDP, 'certificateRevocationList', 'deltaRevocationList');
      const [[complete], [delta]] = ['certificateRevocationList', 'deltaRevocationList'].map(
        valuesOf,
      );
      expect(parseCrl(delta).baseNumber).toBeDefined();
      return [listedIn(complete), listedIn(delta)];
    };
    expect(await both()).toEqual([[], []]);
    await lab.api.revokeCertificate({ ...id, reason: 'certificateHold' });
    expect(await both()).toEqual([[`${serial} certificateHold`], [`${serial} certificateHold`]]);
    await lab.api.releaseCertificate(id);
    expect(await both()).toEqual([[], [`${serial} removeFromCRL`]]);
  });

  test.each([
    AIA,
    AIA.toUpperCase().replaceAll(',', ' ; '),
    AIA.replace('Old CA', '"old  ca"'),
    AIA.replace('Old CA', 'Old\\20CA'),
    'CN=OLD, O=pkilab',
  ])('gets the CA certificate at %s', async (dn) => {
    const { valuesOf } = await search(dn, '(objectClass=certificationAuthority)', 'cACertificate');
    expect(valuesOf('cACertificate')).toEqual([certificateOf(oldPem).der]);
  });

  test.each([
    ['(&(objectClass=pkiCA)(deltaRevocationList=*))', ['old']],
    ['(|(cn=L*b)(cn=nobody))', ['lab']],
    ['(!(cn=*ld))', ['lab']],
    ['(objectClass=person)', []],
    ['(!(cn>=a))', []],
  ])('browses with the filter %s', async (filter, names) => {
    const { stdout, status } = await ldapsearch(port, '-b', 'o=pkilab', '-s', 'one', filter, 'cn');
    expect(status).toBe(0);
    expect([...stdout.matchAll(/^cn: (.*)/gm)].map(([, name]) => name)).toEqual(names);
  });

  test('gets all attributes, only their names, the root, and no more than its limit', async () => {
    expect((await search(LAB)).valuesOf('cACertificate;binary')).toEqual([
      certificateOf(lab.caPem).der,
    ]);
    expect((await search(LAB, '-P', '2')).valuesOf('certificateRevocationList')).toHaveLength(1);
    expect((await search(LAB, '-A')).stdout).toContain(`${CRL}:\n`);
    expect((await search('', '+')).stdout).toContain('namingContexts: o=pkilab');
    const limited = await ldapsearch(port, '-b', 'dc=example,dc=net', '-z', '1', '1.1');
    expect([limited.status, limited.stdout]).toEqual([4, `dn: ${CDP}\n\n`]);
  });

  test.each([
    [['-b', 'cn=nobody,o=pkilab'], 32, 'No authority is at cn=nobody,o=pkilab.'],
    [['-b', 'no dn'], 34, 'not a DN'],
    [['-b', LAB, '-E', '!pr=5'], 12, 'critical control'],
    [['-b', LAB, '-ZZ'], 1, 'StartTLS'],
  ])('is told why %s fails, and so is the log', async (args, status, reason) => {
    const result = await ldapsearch(port, ...args);
    expect([result.status, result.stderr]).toEqual([status, expect.stringContaining(reason)]);
    const { failure } = await lastExchange(lab);
    expect(failure).toMatchObject({ layer: 'ldap', cause: expect.stringContaining(reason) });
  });

  test('gets no delta CRL from an authority that has none, and the log says why', async () => {
    const { status, stdout } = await search(LAB, 'deltaRevocationList');
    expect([status, stdout]).toEqual([0, `dn: ${LAB}\n\n`]);
    expect((await lastExchange(lab)).failure?.cause).toBe('Authority "lab" issues no delta CRLs.');
  });
});

describe('clients that follow a URL', () => {
  /** An old CA's certificates, which name LDAP alone. Its key is then imported. */
  const dn = `CN=Taken,CN=CDP,${SERVICES}`;
  let url: string;
  let root: string;
  let leaves: string[];

  beforeAll(async () => {
    url = `ldap://127.0.0.1:${port}/${encodeURI(dn)}${CDP_QUERY}`;
    const { csr, key } = await newRequest('/CN=Taken');
    const sign = (request: string, extensions: string, ...signer: string[]) =>
      run('openssl', [
        'x509',
        '-req',
        '-in',
        save(request),
        '-extfile',
        save(extensions),
        ...signer,
      ]);
    const asCa = 'basicConstraints=critical,CA:TRUE\nkeyUsage=keyCertSign,cRLSign';
    root = save((await sign(csr, asCa, '-key', key)).stdout);
    const asLeaf = `crlDistributionPoints=@cdp\n[cdp]\nURI.1=${url}`;
    leaves = [];
    for (const serial of ['0x11', '0x12']) {
      const signer = ['-CA', root, '-CAkey', key, '-set_serial', serial];
      leaves.push(save((await sign((await newRequest()).csr, asLeaf, ...signer)).stdout));
    }
    const index = save(
      'R\t491231000000Z\t240101000000Z,superseded\t12\tunknown\t/CN=gone\n',
      'txt',
    );
    await cliFor(lab).ok([
      'ca',
      'import',
      'taken',
      root,
      key,
      '--index',
      index,
      '--crl-extra-urls',
      url,
    ]);
  });

  test('curl', async () => {
    needs('curl', 'curl');
    const { stdout } = await run('curl', ['--silent', url]);
    const [, base64] = /certificateRevocationList:: (\S+)/.exec(stdout)!;
    const { body, text } = await downloadCrl(lab.url, '/crl/taken.crl', root);
    expect(Buffer.from(base64, 'base64')).toEqual(body);
    expect(text).toMatch(/Serial Number: 12[^]*verify OK/);
  });

  test('strongSwan', async () => {
    needs('pki', 'strongswan-pki');
    needs('/usr/lib/ipsec/plugins/libstrongswan-ldap.so', 'libstrongswan-extra-plugins');
    const plugins = 'random pem pkcs1 x509 revocation constraints openssl ldap';
    const env = { STRONGSWAN_CONF: save(`pki { load = "${plugins}" }\n`, 'conf') };
    const verify = async (leaf: string) => {
      const { stdout, stderr } = await run(
        'pki',
        ['--verify', '--online', '--in', leaf, '--cacert', root],
        { env },
      );
      return stdout + stderr;
    };
    expect(await verify(leaves[0])).toMatch(/fetching crl from 'ldap:[^]*status is good/);
    expect(await verify(leaves[1])).toMatch(/revoked on .*superseded/);
  });

  test('Java', async () => {
    needsJava();
    const source = join(import.meta.dirname, 'CdpValidator.java');
    expect(await outputOf('java', ['-XX:TieredStopAtLevel=1', source, root, ...leaves])).toBe(
      'OK\nREVOKED\n',
    );
    expect((await lastExchange(lab)).request.decoded).toContainEqual({
      label: 'Bind',
      value: 'none',
    });
  });

  test('verify and the simulator pass over a URL with no host', async () => {
    const cli = cliFor(lab);
    const { pem, id } = await leafOf(lab, 'old');
    const verify = ['verify', save(pem), '--ca', save(oldPem), '--online', '--revocation', 'crl'];
    expect(await cli.ok(verify)).toContain('good, by the CRL in http:');
    await lab.api.revokeCertificate(id);
    expect(await cli.run(verify)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('revoked'),
    });

    const { secret } = await lab.api.createCredential({ name: 'simulated', authority: 'old' });
    const simulated = await cli.ok(
      `simulate --protocol cmp --url ${lab.url}/cmp/old --reference simulated --secret ${secret} ` +
        '--key ec-p256 --cycles 0 --revocation crl',
    );
    expect(simulated).toContain('good CRL check');
  });
});

describe('the exchange log', () => {
  test('has a download with its DN and its CRL', async () => {
    const { values } = await talk(port, searchFor(CDP));
    const exchange = await lastExchange(lab);
    expect(exchange).toMatchObject({
      protocol: 'crl',
      operation: 'LDAP download',
      authority: 'old',
      outcome: 'ok',
      source: '127.0.0.1',
      crl: { number: Number(parseCrl(values[0]).number) },
      request: { startLine: `LDAP search /${CDP}` },
      reply: { startLine: 'LDAP 0 success', bytes: values[0] },
    });
    expect(exchange.httpStatus).toBeUndefined();
    expect(await cliFor(lab).ok(`exchange show ${exchange.id} --asn1`)).toContain('LDAP 0 success');
  });

  test('never has a bind password, however the message is damaged', async () => {
    const bind = message(1, bindBody(`cn=${PASSWORD}`, PASSWORD));
    const damaged = [...bind.keys()]
      .slice(0, 14)
      .flatMap((offset) =>
        [0x63, 0x04, 0x7f].map((byte) => Buffer.from(bind).fill(byte, offset, offset + 1)),
      );
    const sasl = der.element(0x60, [
      der.integer(3),
      string(''),
      der.tagged(3, string('PLAIN'), string(PASSWORD)),
    ]);
    const inputs = [
      ...damaged,
      bind.subarray(0, -1),
      message(1, sasl),
      message(1, bindBody('', PASSWORD, 9)),
      // As when a wrong length makes a search swallow the bind that follows it.
      message(2, searchBody(Buffer.concat([Buffer.from('cn='), bind]), [PASSWORD])),
      message(
        2,
        searchBody(Buffer.from(LAB), [PASSWORD], der.tagged(3, string('x'), string(PASSWORD))),
      ),
    ];
    const before = Number((await lastExchange(lab)).id);
    for (const input of inputs) await talk(port, Buffer.concat([input, searchFor(LAB)]));
    await talk(port, Buffer.concat([bind, searchFor(LAB)]));

    const last = await lastExchange(lab);
    expect(last.request.decoded[0].value).toContain('version 3, simple');
    expect(Number(last.id) - before).toBeGreaterThan(inputs.length);
    const rows = await lab.database`select e::text as row from exchanges e`;
    const everything = [...rows.map(({ row }) => row), ...lab.logs].join('\n');
    for (let id = before + 1; id <= Number(last.id); id++) {
      const { request, ...rest } = await lab.api.getExchange({ id: String(id) });
      expect(request.bytes).toBeUndefined();
      expect(JSON.stringify([request, rest])).not.toContain(PASSWORD.slice(0, 6));
    }
    expect(everything).toContain('LDAP');
    expect(everything).not.toContain(PASSWORD.slice(0, 6));
  });

  test('wait status counts a download by LDAP, but not one that was lost', async () => {
    const spoke = await deviceWithCertificate(lab);
    const hub = await addDevice(lab, { address: '127.0.0.77' });
    const line = `wait status --about ${spoke.name} --from ${hub.name} --crl --expect revoked --since 1h --timeout 1s`;
    await lab.api.revokeCertificate({ authority: 'lab', serial: spoke.serial });
    await lab.api.createFault({ protocol: 'crl', kind: 'drop-reply', times: 1 });
    expect((await talk(port, searchFor(LAB), '127.0.0.77')).codes).toEqual([]);
    expect(await lastExchange(lab)).toMatchObject({
      askedBy: hub.name,
      fault: 'drop-reply',
      outcome: 'failed',
    });
    expect((await cliFor(lab).run(line)).stdout).toMatch(/^FAIL/);
    await talk(port, searchFor(LAB), '127.0.0.77');
    await lab.flushExchanges();
    expect(await cliFor(lab).ok(line)).toMatch(/^PASS.*is revoked, by CRL \d+/);
  });
});

describe('faults', () => {
  test('a CRL is spoiled at one DN, and nowhere else', async () => {
    const fault = { protocol: 'crl', kind: 'bad-signature', path: `/${encodeURI(CDP)}` } as const;
    expect((await lab.api.createFault(fault)).warnings).toEqual([]);
    const verdict = async (dn: string) => {
      const file = save((await search(dn, CRL)).valuesOf(CRL)[0], 'crl');
      return openssl('crl', '-inform', 'DER', '-in', file, '-CAfile', save(oldPem), '-noout');
    };
    expect(await verdict(CDP.toLowerCase().replaceAll(',', ', '))).toContain('verify failure');
    expect((await lastExchange(lab)).fault).toBe('bad-signature');
    expect(await verdict('cn=old,o=pkilab')).toContain('verify OK');
  });

  test('http-error is "unavailable", and nothing that the search had found counts', async () => {
    await lab.api.createFault({ protocol: 'crl', kind: 'http-error', authority: 'old' });
    const { status, stdout, stderr } = await ldapsearch(port, '-b', 'o=pkilab', CRL);
    expect([status, stdout, stderr]).toEqual([52, '', expect.stringContaining('on purpose')]);
    await lab.flushExchanges();
    const { exchanges } = await lab.api.listExchanges({ pageSize: 2 });
    expect(exchanges.map(({ authority, outcome, crl }) => [authority, outcome, crl])).toEqual([
      ['old', 'failed', undefined],
      ['lab', 'failed', undefined],
    ]);
  });

  test('a delay of one CRL marks all that the search held back, so none is evidence', async () => {
    await lab.api.createFault({ protocol: 'crl', kind: 'delay', delay: '1ms', authority: 'old' });
    expect((await ldapsearch(port, '-b', 'o=pkilab', '(|(cn=lab)(cn=old))', CRL)).status).toBe(0);
    await lab.flushExchanges();
    const { exchanges } = await lab.api.listExchanges({ pageSize: 2 });
    expect(exchanges.map(({ authority, fault }) => [authority, fault])).toEqual([
      ['old', 'delay'],
      ['lab', 'delay'],
    ]);
  });

  test('drop closes the connection, and fires for its source alone', async () => {
    await lab.api.createFault({ protocol: 'crl', kind: 'drop', source: '127.0.0.9' });
    expect((await talk(port, searchFor(LAB), '127.0.0.9')).codes).toEqual([]);
    expect((await talk(port, searchFor(LAB))).codes).toEqual([0]);
  });
});

describe('the connection', () => {
  const tenOf = (filter: Buffer) => der.tagged(0, ...Array<Buffer>(10).fill(filter));

  test('holds no copy of a CRL, however many clients are slow to read it', () => {
    const crl = Buffer.alloc(70_000, 7);
    const pieces = encodeEntry(2, { dn: LAB, attributes: [{ description: CRL, values: [crl] }] });
    expect(pieces.at(-1)).toBe(crl);
    expect(readReplies(Buffer.concat(pieces)).values.map(({ length }) => length)).toEqual([70_000]);
  });

  test('takes requests together or a byte at a time, and ends at an unbind', async () => {
    const requests = Buffer.concat([message(1, bindBody()), searchFor(LAB), UNBIND]);
    expect((await talk(port, Buffer.concat([requests, searchFor(LAB)]))).codes).toEqual([0, 0]);
    const socket = open(port);
    for (const byte of requests) await new Promise((sent) => socket.write(Buffer.of(byte), sent));
    expect(readReplies(Buffer.concat(await socket.toArray())).values).toHaveLength(1);
  });

  test.each([
    ['a delete', message(1, der.text(LAB, 0x4a)), 53, 'read-only'],
    ['TLS', Buffer.from('160301', 'hex'), 2, 'spoke TLS'],
    ['HTTP', Buffer.from('GET / HTTP/1.1\r\n\r\n'), 2, 'spoke HTTP'],
    ['half a message', searchFor(LAB).subarray(0, 20), 2, 'not valid LDAP'],
    [
      'a filter of 111 parts',
      message(1, searchBody(Buffer.from(LAB), [], tenOf(tenOf(ANY_OBJECT)))),
      11,
      'too many parts',
    ],
    ['too much', message(1, searchBody(Buffer.alloc(300_000), [])), 11, '256 KiB'],
  ])('refuses %s', async (_, bytes, code, reason) => {
    expect(await talk(port, bytes)).toMatchObject({
      codes: [code],
      texts: [expect.stringContaining(reason)],
    });
    expect((await lastExchange(lab)).failure?.cause).toContain(reason);
  });

  test('keeps the limits of the device port, at a replica that counts its answers', async () => {
    const ldapPort = await freePort();
    const limits = { headerTime: 100, requestTime: 100, requestsInHand: 0 };
    const replica = await lab.replica({ binding: 'direct', ldapPort, limits });
    expect((await talk(ldapPort, searchFor(LAB))).codes).toEqual([51]);
    await once(open(ldapPort).resume(), 'close');
    const slow = open(ldapPort);
    slow.write(searchFor(LAB).subarray(0, 5));
    expect(readReplies(Buffer.concat(await slow.toArray())).texts[0]).toContain('in time');

    const { body } = await send(replica.adminUrl, '/metrics', {
      headers: { authorization: `Bearer ${lab.token}` },
    });
    expect(String(body)).toContain(
      'pkilab_exchanges_total{protocol="crl",outcome="unavailable"} 1',
    );
  });
});

test('after a rollover a CRL stays at its DN, and a shared DN has both certificates', async () => {
  const { pem } = await lab.api.rollOverAuthority({ name: 'old', switchIn: '0s' });
  await lab.api.updateAuthority({ name: 'old-2', extraIssuerUrls: [AIA_URL] });
  const certificates = [oldPem, pem!].map((each) => certificateOf(each).der);
  expect((await search(AIA, 'cACertificate')).valuesOf('cACertificate')).toEqual(certificates);
  expect((await search(CDP, CRL)).valuesOf(CRL)).toEqual([
    (await send(lab.url, '/crl/old.crl')).body,
  ]);

  for (const dn of [CDP.toLowerCase(), 'cn=old,o=pkilab']) {
    const crl = { extraUrls: [`ldap://dc2/${encodeURI(dn)}`] };
    await expect(lab.api.updateAuthority({ name: 'old-2', crl })).rejects.toThrow(
      'The CRL of "old" is served at the DN',
    );
  }
});

test('two authorities may differ in case alone, and each is found as it is spelled', async () => {
  const { pem } = await addCa(lab, 'LAB', { subject: 'CN=Upper' });
  const certificateAt = async (dn: string) =>
    (await talk(port, searchFor(dn, 'cACertificate'))).values;
  expect(await certificateAt('cn=LAB,o=pkilab')).toEqual([certificateOf(pem!).der]);
  expect(await certificateAt(LAB)).toEqual([certificateOf(lab.caPem).der]);
});

test("a specimen's throwaway CA is served too", async () => {
  const { certificatePem: pem } = await lab.api.createSpecimen({
    authority: 'old',
    kind: 'other-branch',
  });
  const [, name] = /crl\/(specimen-[\w-]+)\.crl/.exec(
    await openssl('x509', '-in', save(pem), '-noout', '-text'),
  )!;
  const { values } = await talk(port, searchFor(`cn=${name},o=pkilab`));
  expect(parseCrl(values[0]).issuer).toEqual(certificateOf(pem).issuer);
});

test("a URL's own attribute and object class are served", async () => {
  const url = 'ldap:///ou=Caf%C3%A9%5C,%20Inc?authorityRevocationList?base?(objectClass=eidCA)';
  await addCa(lab, 'odd', { crl: { extraUrls: [url] } });
  const { valuesOf } = await search(
    'OU=CAFÉ\\2c Inc',
    '(objectClass=eidCA)',
    'authorityRevocationList',
  );
  expect(valuesOf('authorityRevocationList')).toEqual([(await send(lab.url, '/crl/odd.crl')).body]);
});

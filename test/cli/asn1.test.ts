// `exchange show --asn1` on real exchanges, judged by `openssl asn1parse`.
import { beforeAll, expect, test } from 'vitest';
import { readTree, type Asn1Node } from '../../cli/asn1/tree.js';
import * as der from '../../lib/pkix/der/writer.js';
import { encodeOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { openssl, send } from '../revocation/clients.js';
import { asBer } from '../scep/ber.js';
import { cliFor } from '../support/cli.js';
import { cmpEnroll } from '../support/cmp.js';
import { labForFile } from '../support/enrollment.js';
import { needs } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';
import { deviceWithCertificate, sendCheck } from '../support/status-checks.js';

needs('openssl', 'openssl');

const lab = labForFile();
const cli = cliFor(lab);
let spoke;
beforeAll(async () => void (spoke = await deviceWithCertificate(lab)));

async function shown() {
  await lab.flushExchanges();
  return cli.json('exchange show --asn1');
}

async function printed() {
  await lab.flushExchanges();
  return cli.ok('exchange show --asn1');
}

/** Each element as its offset, depth, header length and length. */
function outline(nodes: Asn1Node[], depth = 0): string[] {
  return nodes.flatMap(({ offset, headerLength, length = 'inf', children = [] }) => [
    `${offset} ${depth} ${headerLength} ${length}`,
    ...outline(children, depth + 1),
  ]);
}

async function opensslOutline(bytes: Buffer) {
  const output = await openssl('asn1parse', '-inform', 'DER', '-in', save(bytes));
  const elements = output.matchAll(/^ *(\d+):d=(\d+) +hl=(\d+) +l= *(\w+) +\w+: (?!EOC)/gm);
  const found = [...elements].map((match) => match.slice(1).join(' '));
  expect(found.length, output).toBeGreaterThan(1);
  return found;
}

const bytesOf = ({ bytes }) => Buffer.from(bytes, 'base64');

test('a CMP exchange has the trees that OpenSSL finds', async () => {
  await cmpEnroll(
    `${lab.url}/cmp/lab`,
    { reference: 'default', secret: lab.password },
    { subject: 'CN=by-cmp', implicitConfirm: true },
  );
  const exchange = await shown();
  for (const side of ['request', 'reply']) {
    const { tree, problems } = exchange.asn1[side];
    expect(outline(tree)).toEqual(await opensslOutline(bytesOf(exchange[side])));
    expect(problems).toEqual([]);
  }
  expect(await printed()).toMatch(/2\.5\.4\.3 commonName\n +\d+ +\w+String \(6\) "by-cmp"/);
});

test('SCEP by GET is decoded, and so is the same message in BER', async () => {
  await enrolledScepDevice(lab, { method: 'GET', cipher: 'aes128' });
  const { asn1, request } = await shown();
  const message = Buffer.from(decodeURIComponent(String(bytesOf(request))), 'base64');
  expect(asn1.request).toMatchObject({ encoding: 'base64', problems: [] });
  expect(outline(asn1.request.tree)).toEqual(await opensslOutline(message));

  const ber = asBer(message);
  expect(outline(readTree(ber))).toEqual(await opensslOutline(ber));
  await send(lab.url, '/scep/lab?operation=PKIOperation', { body: ber });
  expect(await printed()).toMatch(/OCTET STRING \(indefinite\) containing:[^]*envelopedData/);
});

test('OCSP by GET is found in the path, and the answer inside its OCTET STRING', async () => {
  const { body } = await sendCheck(lab, [spoke], { method: 'GET', path: '/ocsp/lab' });
  const { request, reply } = (await shown()).asn1;
  expect(outline(request.tree)).toEqual(await opensslOutline(encodeOcspRequest([spoke.certId])));

  const string = reply.tree[0].children[1].children[0].children[1];
  const start = string.offset + string.headerLength;
  const inner = (await opensslOutline(body.subarray(start))).map((line) =>
    line.replace(/^\d+/, (offset) => String(Number(offset) + start)),
  );
  expect(outline([string.contains])).toEqual(inner);
  expect(await printed()).toContain(`INTEGER (16) 0x${spoke.serial}`);
});

test('a PEM download is decoded', async () => {
  const { body } = await send(lab.url, '/crl/lab.crl');
  await send(lab.url, '/crl/lab.pem');
  const { request, reply } = (await shown()).asn1;
  expect(request).toEqual({ tree: [], problems: [], note: 'There is no body.' });
  expect(reply.encoding).toBe('PEM');
  expect(outline(reply.tree)).toEqual(await opensslOutline(body));
});

test('a request that our parser refused is shown up to where it breaks', async () => {
  const whole = encodeOcspRequest([spoke.certId, spoke.certId]);
  await send(lab.url, '/ocsp', { body: whole.subarray(0, -5) });
  const text = await printed();
  expect(text).toContain('failed at the message layer');
  expect(text).toContain(`INTEGER (16) 0x${spoke.serial}`);
  expect(text).toContain(`Broken at byte ${whole.length - 18}. It declares 16 bytes, but only 11`);
});

test('text from a device cannot steer the terminal', async () => {
  const text = Buffer.from('\x1b[2J\n\u009b\u202egw');
  const body = der.sequence(der.sequence(Buffer.concat([Buffer.of(0x0c, text.length), text])));
  await send(lab.url, '/ocsp', { body });
  expect(await printed()).toContain(String.raw`"\u001b[2J\n\u009b\u202egw"`);
});

test('withheld bytes and plain text have no tree, and it says why', async () => {
  await send(lab.url, '/nowhere', { body: encodeOcspRequest([spoke.certId]) });
  const text = await printed();
  expect(text).toMatch(/ASN\.1 of the request\n +The bytes are withheld\./);
  expect(text).toMatch(/ASN\.1 of the reply\n +The bytes are withheld\./);
  await send(lab.url, '/scep/lab?operation=GetCACaps');
  expect((await shown()).asn1.reply.note).toBe('The body is text, and holds no ASN.1.');
});

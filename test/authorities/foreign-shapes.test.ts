// Files and signatures as Windows and hardware tokens make them, at each door that they can come to.
import { createPrivateKey, sign } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { createServer } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { signCrmfRequest } from '../../lib/pkix/cmp/enrollment-request.js';
import { directoryName, IMPLICIT_CONFIRM } from '../../lib/pkix/cmp/header.js';
import { encodeBody } from '../../lib/pkix/cmp/message.js';
import { encodeProtectedMessage } from '../../lib/pkix/cmp/protection.js';
import { encodeCertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { readSignedData, verifySignedData } from '../../lib/pkix/cms/signed-data.js';
import { readAlgorithm } from '../../lib/pkix/algorithms.js';
import { decode } from '../../lib/pkix/der/reader.js';
import * as der from '../../lib/pkix/der/writer.js';
import { DIGESTS, type Digest } from '../../lib/pkix/digests.js';
import { EMPTY_NAME } from '../../lib/pkix/names.js';
import { parseOcspResponse } from '../../lib/pkix/ocsp/response-reader.js';
import { toPem } from '../../lib/pkix/pem.js';
import { isSignedBy, softwareSigner } from '../../lib/pkix/signatures.js';
import { withLastBitFlipped } from '../../lib/pkix/spoil.js';
import { operatorFiles } from '../../lib/tls/operator-files.js';
import { derOf, newKey, newOutsideCa, newRequest, openssl, signOutside } from '../pkix/openssl.js';
import { askJava, needsJava } from '../revocation/validators.js';
import { cliFor } from '../support/cli.js';
import { postCmp } from '../support/cmp.js';
import { labForFile } from '../support/enrollment.js';
import { needs, run } from '../support/programs.js';
import { save } from '../support/scratch.js';

needs('openssl', 'openssl');

const lab = labForFile();
const cli = cliFor(lab);
const LEAF = ['basicConstraints=CA:FALSE'];

describe('a wrapped request', () => {
  async function wrap(content: Buffer, ...flags: string[]) {
    const { key, pem } = await newOutsideCa('/CN=The Old Certificate');
    const signer = ['-signer', save(pem), '-inkey', save(key), ...flags];
    return (await openssl('cms -sign -binary -nodetach -outform DER', signer, content)).bytes;
  }

  function cmc(requests: Buffer[], messages: Buffer[] = []) {
    const empty = der.sequence();
    const pkiData = der.sequence(
      empty,
      der.sequence(...requests),
      der.sequence(...messages),
      empty,
    );
    return wrap(pkiData, '-econtent_type', '1.3.6.1.5.5.7.12.2');
  }

  const tagged = (request: Buffer, choice = 0) => der.tagged(choice, der.integer(1), request);
  const asWindows = (bytes: Buffer) => toPem('NEW CERTIFICATE REQUEST', bytes);
  const request = async (name = 'inside') => derOf(await newRequest(`/CN=${name}`));

  test.each<[string, (request: Buffer) => Promise<Buffer | string>]>([
    ['PKCS#7', async (inner) => asWindows(await wrap(inner))],
    ['PKCS#7 under its own label', async (inner) => toPem('PKCS7', await wrap(inner))],
    ['BER with no label', (inner) => wrap(inner, '-stream')],
    ['CMC', async (inner) => asWindows(await cmc([tagged(inner)]))],
    [
      'CMC within CMC',
      async (inner) => cmc([], [der.sequence(der.integer(2), await cmc([tagged(inner)]))]),
    ],
  ])('in %s is issued for the PKCS#10 inside', async (_, make) => {
    const file = save(await make(await request()));
    const pem = await cli.ok(`cert issue --csr ${file}`);
    expect((await openssl('x509 -noout -subject', [], pem)).stdout).toBe('subject=CN = inside\n');
  });

  test('is taken by the API, and as the request of a CA', async () => {
    const csr = asWindows(await wrap(await request('sub')));
    expect((await lab.api.signAuthorityRequest({ name: 'lab', csr })).subject).toBe('CN=sub');
  });

  test('is refused with its cause, and its wrapper excuses no bad signature', async () => {
    const [one, two] = await Promise.all([request('one'), request('two')]);
    for (const [bytes, cause] of [
      [await wrap(withLastBitFlipped(one)), /does not match its key/],
      [await cmc([tagged(one), tagged(two)]), /more than one/],
      [await cmc([tagged(one, 1)]), /another format than PKCS#10/],
      [await wrap(Buffer.from('text')), /no request inside/],
      [await wrap(derOf(lab.caPem)), /no request inside/],
      [encodeCertificateBundle([derOf(lab.caPem)]), /no request inside/],
    ] as const) {
      await expect(
        lab.api.issueCertificate({ authority: 'lab', csr: asWindows(bytes) }),
      ).rejects.toThrow(cause);
    }
  });
});

describe('a key that spells out its curve', () => {
  const key = newKey('P-256', 'explicit');
  const CAUSE = /spells out (its|the) curve.*-param_enc named_curve/s;

  test('fails verify in an end entity, as it fails OpenSSL', async () => {
    const ca = await newOutsideCa('/CN=Named');
    const [leaf, root] = [
      await signOutside(await newRequest('/CN=token', { key }), ca, LEAF),
      ca.pem,
    ].map((pem) => save(pem));
    expect((await run('openssl', ['verify', '-CAfile', root, leaf])).stderr).toContain('explicit');
    const { status, stdout } = await cli.run(`verify ${leaf} --ca ${root}`);
    expect([status, stdout]).toEqual([1, expect.stringMatching(CAUSE)]);
  });

  test('is refused at every other door, and the fix that is named works', async () => {
    const ca = await newOutsideCa('/CN=Spelled', { key });
    const csr = save(await newRequest('/CN=token', { key }));
    for (const line of [
      `cert issue --csr ${csr}`,
      `ca sign lab --csr ${csr}`,
      `ca import spelled ${save(ca.pem)} ${save(key)}`,
      `ca update lab --cmp-trust-anchors ${save(ca.pem)}`,
    ]) {
      expect((await cli.run(line)).stderr, line).toMatch(CAUSE);
    }
    await expect(operatorFiles(save(ca.pem), save(key))()).rejects.toThrow(/spells out/);

    const named = (await openssl('ec -param_enc named_curve', [], key)).stdout;
    await cli.ok(`cert issue --csr ${save(await newRequest('/CN=token', { key: named }))}`);
  });
});

describe('ECDSA with the digest in its parameters', () => {
  const specified = (digest: Digest) =>
    der.sequence(
      der.oid('1.2.840.10045.4.3'),
      der.sequence(der.oid(DIGESTS[digest].oid), der.NULL),
    );

  /** A certificate, request or CRL signed anew. `signWith` may belie the parameters. */
  function resign(pem: string, key: string, signWith: Digest = 'sha384') {
    const [body, old] = decode(derOf(pem)).children();
    const algorithm = specified('sha384');
    const fields = body
      .children()
      .map(({ bytes }) => (bytes.equals(old.bytes) ? algorithm : bytes));
    const signed = der.sequence(...fields);
    const bytes = der.sequence(signed, algorithm, der.bitString(sign(signWith, signed, key)));
    return toPem(/BEGIN ([^-]+)/.exec(pem)![1], bytes);
  }

  async function hierarchy(name: string) {
    const made = await newOutsideCa(`/CN=${name}`);
    const ca = { key: made.key, pem: resign(made.pem, made.key) };
    const key = newKey();
    const usual = await signOutside(await newRequest('/CN=gw', { key }), made, LEAF);
    const { serial } = parseCertificate(derOf(usual));
    async function crl(index: string) {
      const config = save(`[ca]\ndefault_ca=c\n[c]\ndatabase=${save(index)}\ndefault_md=sha256`);
      const files = ['-config', config, '-cert', save(made.pem), '-keyfile', save(made.key)];
      return resign((await openssl('ca -gencrl -crldays 7', files)).stdout, ca.key);
    }
    const revoked = `R\t400101000000Z\t200101000000Z\t${serial.toString('hex').toUpperCase()}\tunknown\t/CN=gw\n`;
    return {
      ca,
      key,
      usual,
      pem: resign(usual, ca.key),
      emptyCrl: await crl(''),
      fullCrl: await crl(revoked),
    };
  }

  test('verify agrees with Java on certificates and CRLs', async () => {
    needsJava();
    const { ca, usual, pem, emptyCrl, fullCrl } = await hierarchy('Judged');
    const cases = [
      { pem, crl: emptyCrl },
      { pem, crl: fullCrl },
      { pem: resign(usual, ca.key, 'sha256'), crl: emptyCrl },
    ];
    const byJava = await askJava(
      cases.map(({ pem, crl }) => ({ pem, roots: [ca.pem], crl: derOf(crl) })),
    );
    expect(byJava).toEqual(['OK', 'REVOKED', expect.stringContaining('SIGNATURE')]);
    const rules = cases.map(async ({ pem, crl }) => {
      const { stdout } = await cli.run(
        `verify ${save(pem)} --ca ${save(ca.pem)} --crl ${save(crl)} --json`,
      );
      return JSON.parse(stdout).failures.map(({ rule }) => rule);
    });
    expect(await Promise.all(rules)).toEqual([[], ['revoked'], ['signature']]);
  });

  test('a CA imports with its CRL and a child, and a request is issued', async () => {
    const { ca, fullCrl } = await hierarchy('Imported');
    await cli.ok(`ca import win ${save(ca.pem + ca.key)} --last-crl ${save(fullCrl)}`);
    expect((await cli.json('ca crl win')).entries).toBe(1);
    const child = await newOutsideCa('/CN=Child', { parent: ca });
    const { parent, serial } = await cli.json(
      `ca import child ${save(resign(child.pem, ca.key) + child.key)}`,
    );
    expect(parent).toBe('win');
    expect((await cli.json(`cert show ${serial} --ca win`)).signatureAlgorithm).toBe(
      'ec with sha384',
    );

    const key = newKey();
    const csr = await newRequest('/CN=asked', { key });
    await lab.api.issueCertificate({ authority: 'win', csr: resign(csr, key) });
    const belied = lab.api.issueCertificate({ authority: 'win', csr: resign(csr, key, 'sha256') });
    await expect(belied).rejects.toThrow(/does not match its key/);
  });

  test("CMP takes it in a message's protection and in the signer's chain", async () => {
    const { ca, key, pem } = await hierarchy('Maker');
    await lab.api.updateAuthority({ name: 'lab', cmp: { trustAnchors: [ca.pem] } });
    const { subject } = parseCertificate(derOf(pem));
    const content = await signCrmfRequest(
      { subject },
      softwareSigner(createPrivateKey(newKey())),
      'sha256',
    );
    const header = {
      ...{ version: 2, sender: directoryName(subject), recipient: directoryName(EMPTY_NAME) },
      ...{ transactionId: Buffer.alloc(16, 1), senderNonce: Buffer.alloc(16, 2) },
      generalInfo: [IMPLICIT_CONFIRM],
    };
    const message = await encodeProtectedMessage(
      { header, body: encodeBody('ir', content), extraCertificates: [derOf(pem)] },
      { algorithm: specified('sha512'), protect: async (bytes) => sign('sha512', bytes, key) },
    );
    expect((await postCmp(`${lab.url}/cmp/lab`, message)).status?.status).toBe('accepted');
  });

  test('CMS takes it, and a digest that is missing or is MD5 is refused', async () => {
    const { key, pem } = await newOutsideCa('/CN=Signer');
    const flags = ['-md', 'sha384', '-signer', save(pem), '-inkey', save(key)];
    const signed = readSignedData(
      (await openssl('cms -sign -nodetach -outform DER', flags, 'x')).bytes,
    );
    const { publicKey } = parseCertificate(derOf(pem));
    const verifying = (algorithm: Buffer) => () =>
      verifySignedData(
        { ...signed, signatureAlgorithm: readAlgorithm(decode(algorithm)) },
        publicKey,
      );
    expect(verifying(specified('sha384'))).not.toThrow();
    expect(verifying(specified('md5'))).toThrow(/no supported digest/);
    expect(verifying(der.sequence(der.oid('1.2.840.10045.4.3')))).toThrow(/no supported digest/);
  });

  test('an OCSP response takes it', async () => {
    const { ca, usual } = await hierarchy('Responding');
    const [issuer, response] = [save(ca.pem), save('')];
    const responder = [
      '-index',
      save(''),
      '-CA',
      issuer,
      '-rsigner',
      issuer,
      '-rkey',
      save(ca.key),
    ];
    const question = ['-issuer', issuer, '-cert', save(usual), '-respout', response];
    await openssl('ocsp -noverify -rmd sha384', [...responder, ...question]);
    const [status, wrapper] = decode(readFileSync(response)).children();
    const [type, basic] = wrapper.inner().children();
    const [data, , signature] = decode(basic.content).children();
    const signedWith = (digest: Digest) => {
      const signed = der.sequence(data.bytes, specified(digest), signature.bytes);
      const body = der.sequence(type.bytes, der.octetString(signed));
      return parseOcspResponse(der.sequence(status.bytes, der.tagged(0, body)));
    };
    const { publicKey } = parseCertificate(derOf(ca.pem));
    expect(isSignedBy(signedWith('sha384'), publicKey)).toBe(true);
    expect(isSignedBy(signedWith('sha256'), publicKey)).toBe(false);
  });

  test('a probe finds such a chain valid', async () => {
    const { ca, key } = await hierarchy('Probed');
    await lab.api.importAuthority({ name: 'probed', pem: ca.pem + ca.key });
    const sub = await newOutsideCa('/CN=Sub', { parent: ca });
    const leaf = await signOutside(await newRequest('/CN=peer', { key }), sub, LEAF);
    const cert = resign(leaf, sub.key) + resign(sub.pem, ca.key);
    // OpenSSL cannot rate the digest, and would not serve the certificate at its usual level.
    const server = createServer({ key, cert, ciphers: 'DEFAULT:@SECLEVEL=0' }, (socket) =>
      socket.on('error', () => undefined).end(),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.address() as AddressInfo;
    const { stdout, stderr } = await cli.run(`probe tls 127.0.0.1:${port} --ca probed --json`);
    server.close();
    expect(JSON.parse(stdout || stderr).peer).toMatchObject({ subject: 'CN=peer', problems: [] });
  });
});

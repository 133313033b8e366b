// Answers that the lab's own responder never gives, from a responder in memory.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { httpNetwork } from '../../cli/verify/network.js';
import { encodeSignatureAlgorithm } from '../../lib/pkix/algorithms.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { authorityInfoAccessExtension } from '../../lib/pkix/extensions.js';
import { certIdFor } from '../../lib/pkix/ocsp/cert-id.js';
import { parseOcspRequest } from '../../lib/pkix/ocsp/request.js';
import { responderExtensions } from '../../lib/pkix/ocsp/responder-certificate.js';
import {
  encodeOcspResponse,
  encodeResponderId,
  encodeResponseData,
  type Answer,
} from '../../lib/pkix/ocsp/response.js';
import { inDays, issue, issueCa, NOW, reasons, type Holder } from './hierarchy.js';

const extensions = [authorityInfoAccessExtension(['http://responder.invalid/'], [])];
const root = await issueCa('CN=root');
const ca = await issueCa('CN=issuing', root);
const peer = await issue('CN=peer', ca, { extensions });

const [, , ocspSigning, noCheck] = responderExtensions();
const asPlain = ({ certificate }: Holder) => parseCertificate(certificate.der);

/** Checks the peer alone, with answers that are good unless `change` says otherwise. */
function check(signer: Holder, junos = false, change = (answer: Answer) => answer) {
  async function postOcsp(_url: string, request: Buffer) {
    const { certIds, nonce } = parseOcspRequest(request);
    const data = encodeResponseData({
      responderId: encodeResponderId(asPlain(signer), 'name'),
      answers: certIds.map((certId) => change({ certId, status: 'good' })),
      thisUpdate: NOW,
      nextUpdate: inDays(1),
      nonce,
    });
    const algorithm = encodeSignatureAlgorithm('ec', 'sha256');
    const signature = await signer.signer.sign(data, 'sha256');
    return encodeOcspResponse(data, { algorithm, signature }, signer.certificate.der);
  }
  const network = { postOcsp, get: () => expect.unreachable('no certificate names a download') };
  return reasons(peer, { trusted: [ca.certificate], network, revocation: 'ocsp', junos });
}

it('takes the word of the CA and its delegate, and of no other certificate that it issued', async () => {
  expect(await check(ca)).toEqual([]);
  expect(await check(await issue('CN=responder', ca, { extensions: [ocspSigning!] }))).toEqual([]);
  expect(await check(peer)).toEqual(['ocspSigner at 0']);
});

it('takes no answer about another certificate', async () => {
  const certId = certIdFor(asPlain(ca), Buffer.of(1));
  expect(await check(ca, false, (answer) => ({ ...answer, certId }))).toEqual([
    'ocspResponse at 0',
  ]);
});

it("checks the responder's own status, for an SRX even with ocsp-nocheck", async () => {
  const revoking =
    ({ certificate }: Holder) =>
    (answer: Answer): Answer =>
      answer.certId.serial.equals(certificate.serial)
        ? { ...answer, status: 'revoked', revokedAt: NOW }
        : answer;
  const checked = await issue('CN=responder', ca, { extensions: [ocspSigning!] });
  const excused = await issue('CN=responder', ca, { extensions: [ocspSigning!, noCheck!] });
  expect(await check(checked, false, revoking(checked))).toEqual(['ocspSigner at 0']);
  expect(await check(excused, false, revoking(excused))).toEqual([]);
  expect(await check(excused, true, revoking(excused))).toEqual(['ocspSigner at 0']);
});

it('asks nothing about a chain that is not sound', async () => {
  const expired = await issue('CN=peer', ca, { extensions, notAfter: inDays(-1) });
  const network = { get: () => expect.unreachable(), postOcsp: () => expect.unreachable() };
  expect(await reasons(expired, { network })).toEqual(['expired at 0']);
});

it('says why a URL gave nothing', async () => {
  const server = createServer((request, response) => {
    if (request.url === '/moved') response.writeHead(302, { location: '/there' }).end();
    else response.write('never ends');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;

  await expect(httpNetwork().get(`http://${address}/moved`)).rejects.toThrow(/HTTP 302 to \/there/);
  await expect(httpNetwork(0.1).get(`http://${address}/slow`)).rejects.toThrow(/took more than/);
  await expect(httpNetwork().get(`ldap://${address}/cn=ca`)).rejects.toThrow(/only HTTP/);
});

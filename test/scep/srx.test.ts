// An enrollment shaped as Juniper's documentation describes it. OpenSSL makes the key, the request
// and the envelope, and judges the replies. Only the outer signature is ours, since its command
// cannot add SCEP's attributes.
import { createPrivateKey } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { certificatePem } from '../../lib/pkix/pem.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import type { ScepIdentity } from '../../lib/pkix/scep/client.js';
import { labForFile } from '../support/enrollment.js';
import { lastExchange } from '../support/exchanges.js';
import { needs } from '../support/programs.js';
import { scepDevice } from '../support/scep.js';
import { save } from '../support/scratch.js';
import { oldHttp } from './lab.js';
import { withEnvelope } from './messages.js';
import * as peer from './openssl.js';

needs('openssl', 'openssl');

const configurationOf = (name: string, password: string) => `
[req]
prompt = no
string_mask = nombstr
distinguished_name = subject
attributes = attributes
req_extensions = extensions
[subject]
0.DC = Juniper
CN = ${name}
serialNumber = AB1234
0.OU = Sales
1.OU = West
C = us
[attributes]
challengePassword = ${password}
[extensions]
subjectAltName = email:ops@example.net, DNS:${name}.example.net, IP:192.0.2.1
`;

const certificateOf = async (pem: Buffer | string) =>
  parseCertificate(await peer.openssl('x509 -outform DER', [], pem));

describe.each([
  ['direct', '127.0.0.1', 'des3', 'sha1'],
  ['grpc', '::1', 'des', 'md5'],
] as const)('with the %s binding on %s, in %s and %s,', (binding, host, cipher, digest) => {
  const lab = labForFile({ binding, host });

  test('a device shaped like an SRX enrolls over HTTP/1.0, and renews with the same key', async () => {
    const ca = (await oldHttp(lab, 'GET /scep/lab/?operation=GetCACert&message=lab')).body;
    expect(certificatePem(ca)).toBe(lab.caPem);

    const keyPem = await peer.openssl('genrsa 1024');
    const privateKey = createPrivateKey(keyPem);
    const configuration = save(configurationOf('srx1', lab.password));
    const files = ['-key', save(keyPem), '-config', configuration];
    const csr = await peer.openssl(`req -new -${digest} -outform DER`, files);
    const selfSigned = await certificateOf(await peer.openssl(`req -x509 -new -${digest}`, files));
    const device = await scepDevice(lab, { key: privateKey, digest });

    async function enrollAs(identity: ScepIdentity) {
      const envelope = await peer.encryptTo(ca, csr, `-${cipher}`);
      const message = await withEnvelope(await device.build({ identity }), envelope);
      const query = `operation=PKIOperation&message=${message.toString('base64')}`;
      const { body } = await oldHttp(lab, `GET /scep/lab/?${query}`);
      const content = await peer.verifiedContent(body, lab.caPem);
      expect(await peer.verifiedContent(body, lab.caPem, 'cms')).toEqual(content);
      const pems = await peer.pemsInBundle(await peer.decryptAs(identity, content));
      expect(pems).toHaveLength(1);
      return pems[0]!;
    }

    const first = await enrollAs({ certificate: selfSigned, privateKey });
    const names = await peer.verifiedNames(first, lab.caPem);
    expect(names).toContain(
      'DC = Juniper, CN = srx1, serialNumber = AB1234, OU = Sales, OU = West',
    );
    expect(names).toContain('email:ops@example.net, DNS:srx1.example.net, IP Address:192.0.2.1');
    const certificate = await certificateOf(first);
    expect(certificate.subject).toEqual(selfSigned.subject);

    const second = await enrollAs({ certificate, privateKey });
    expect(second).not.toBe(first);
    expect(await peer.verifiedNames(second, lab.caPem)).toBe(names);
    const exchange = await lastExchange(lab, 'scep');
    expect(exchange.source).toBe(host);
    const { renewals } = await lab.api.getDevice({ name: exchange.device! });
    expect(renewals).toMatchObject([{ keyChanged: false, protocol: 'scep' }]);
  });
});

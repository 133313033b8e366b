// What docs/security.md says of a front end that is taken over.
import { expect, test } from 'vitest';
import { restClient } from '../../lib/client/rest.js';
import { parseCertificate } from '../../lib/pkix/certificate.js';
import { CIPHERS } from '../../lib/pkix/cms/ciphers.js';
import { decryptEnvelope, readEnvelope } from '../../lib/pkix/cms/enveloped-data.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { readPkiMessage } from '../../lib/pkix/scep/message.js';
import { labForFile, newKey } from '../support/enrollment.js';
import { enrolledScepDevice } from '../support/scep.js';

const lab = labForFile();
const frontEnd = () => restClient({ server: lab.adminUrl, token: lab.serviceToken });

test("it can renew a device's certificate for its own key, under no other name", async () => {
  const { certificate } = await enrolledScepDevice(lab);
  const publicKey = PublicKey.of(await newKey()).spki;
  const renew = (subject: Buffer) =>
    frontEnd().enroll({
      authority: 'lab',
      protocol: 'scep',
      transactionId: 'forged',
      subject,
      publicKey,
      proof: { signerCertificate: certificate.der },
    });
  await expect(renew(parseNameText('CN=other'))).rejects.toMatchObject({ code: 'nameChanged' });
  const renewed = await renew(certificate.subject);
  expect(parseCertificate(renewed.certificate!).publicKey.spki).toEqual(publicKey);
});

test('with the database too, it can read the password in a stored SCEP request', async () => {
  await enrolledScepDevice(lab, { method: 'POST' });
  await lab.flushExchanges();
  const [{ stored }] = await lab.database`
    select request_bytes as stored from exchanges where protocol = 'scep' order by id desc`;
  const envelope = readEnvelope(readPkiMessage(stored).content);
  const { contentKey } = await frontEnd().unwrapScepKey({
    recipients: envelope.recipients.map(({ id, ...key }) => ({ ...id, ...key })),
    keySize: CIPHERS[envelope.cipher].keySize,
  });
  expect(decryptEnvelope(envelope, contentKey!)!.includes(lab.password)).toBe(true);
});

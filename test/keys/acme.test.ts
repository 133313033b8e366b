import { expect, test } from 'vitest';
import { isIssuerOf, parseCertificate } from '../../lib/pkix/certificate.js';
import { readObjects } from '../../lib/pkix/files.js';
import { generatePrivateKey } from '../../lib/pkix/keys.js';
import { acmeLabForFile, DEVICE_IP } from '../acme/client.js';

const { lab, site, client, addDevice } = acmeLabForFile();

test('ACME certifies the newer kinds of key, under an ML-DSA authority', async () => {
  const acme = { enabled: true, networks: [DEVICE_IP], httpPort: site.port };
  await lab.api.createAuthority({ name: 'pq', subject: 'CN=pq', key: 'ml-dsa-44', acme });
  const account = await client(undefined, 'pq');
  for (const label of ['ml-dsa-87', 'ed25519', 'brainpool-p384', 'rsa-pss-1024']) {
    const { name } = await addDevice({ authority: 'pq' });
    const { pem } = await account.enroll([name], { key: await generatePrivateKey(label) });
    const [certificate, issuer] = readObjects(pem).map(({ der }) => parseCertificate(der));
    expect([certificate.publicKey.label, isIssuerOf(certificate, issuer)]).toEqual([label, true]);
  }
});

// A front end makes several calls for one request, and a delay fault can put minutes between them.
import { afterEach, expect, test } from 'vitest';
import { directClient } from '../../lib/client/direct.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { caHandlers } from '../../services/ca/handlers.js';
import { CmpTransaction } from '../support/cmp.js';
import {
  addCredential,
  addProfile,
  labForFile,
  newKey,
  uniqueName,
} from '../support/enrollment.js';

const lab = labForFile();
afterEach(() => lab.api.clearFaults({}));

const frontEnd = () => directClient(caHandlers(lab.ca), { actor: 'front-end', role: 'service' });
const setDelay = (protocol) => lab.api.createFault({ protocol, kind: 'delay', delay: '1m' });

/** Has an ir checked, and returns the call that follows. */
async function checkedRequest({ name, password }) {
  const client = new CmpTransaction(`${lab.url}/cmp/lab`, { reference: name, secret: password });
  const message = await client.buildRequest('ir', {
    subject: `CN=${uniqueName('gw')}.example.org`,
  });
  const { ticket } = await frontEnd().checkCmpMessage({ message, source: '127.0.0.1' });
  return () => frontEnd().enrollByCmp({ ticket, message });
}

test('a use limit that is set meanwhile holds', async () => {
  const credential = await addCredential(lab);
  const [first, second, third] = await Promise.all([1, 2, 3].map(() => checkedRequest(credential)));
  await first();
  await lab.api.updateCredential({ name: credential.name, maxUses: 2 });
  await second();
  await expect(third()).rejects.toMatchObject({ code: 'credentialSpent' });
  expect((await lab.api.getCredential({ name: credential.name })).uses).toBe(2);
});

test('a profile that another replica narrows during a delay holds for CMP', async () => {
  const profile = await addProfile(lab);
  const credential = await addCredential(lab, { profile });
  const replica = await lab.replica();
  await setDelay('cmp');
  const enroll = await checkedRequest(credential);
  await replica.api.updateProfile({ name: profile, allowedNames: ['dns:example.net'] });
  await expect(enroll()).rejects.toMatchObject({ code: 'nameNotAllowed' });
});

test('a catalog version that an older front end sends is accepted, and not relied on', async () => {
  const profile = await addProfile(lab);
  const { password } = await addCredential(lab, { profile });
  const { version: catalogVersion } = await lab.ca.catalog();
  const replica = await lab.replica();
  await replica.api.updateProfile({ name: profile, allowedNames: ['dns:example.net'] });

  const enrollment = frontEnd().enroll({
    authority: 'lab',
    protocol: 'scep',
    transactionId: 'hinted',
    subject: parseNameText('CN=gw.example.org'),
    publicKey: PublicKey.of(await newKey()).spki,
    proof: { secret: password },
    catalogVersion,
  });
  await expect(enrollment).rejects.toMatchObject({ code: 'nameNotAllowed' });
  const addressee = await frontEnd().unwrapScepKey({ authority: 'lab', recipients: [] });
  expect(addressee.catalogVersion).toBeUndefined();
});

// The core takes names that a protocol has validated as an authorization, as ACME would give them.
import { expect, test } from 'vitest';
import { altNamesFromLists, encodeAltNames } from '../../lib/pkix/alt-names.js';
import { PublicKey } from '../../lib/pkix/keys.js';
import { parseNameText } from '../../lib/pkix/name-text.js';
import { change } from '../../services/ca/context.js';
import { enrollIn } from '../../services/ca/enrollment/enroll.js';
import { outcomeOf } from '../../services/ca/enrollment/types.js';
import { addCredential, labForFile, newKey, uniqueName } from '../support/enrollment.js';

const lab = labForFile();
const altNamesOf = (dns) => encodeAltNames(altNamesFromLists({ dns }))!;

async function enroll(validated: string[], { subject, dns }, secret?) {
  const enrollment = {
    authority: 'lab',
    protocol: 'scep',
    transactionId: uniqueName('order'),
    template: {
      subject: parseNameText(subject),
      altNames: altNamesOf(dns),
      publicKey: PublicKey.of(await newKey()),
    },
    authorization: {
      kind: 'validatedNames',
      altNames: altNamesOf(validated),
      account: 'a1',
      secret,
    },
    awaitsConfirmation: false,
  } as const;
  return outcomeOf(await change(lab.ca, 'test', (each) => enrollIn(each, enrollment)));
}

test('they make a device, and the next order is judged as its renewal', async () => {
  const names = { subject: 'CN=a.example.net', dns: ['a.example.net'] };
  const validated = ['a.example.net', 'b.example.net'];
  expect(await enroll(validated, names)).toMatchObject({
    status: 'issued',
    device: 'a.example.net',
  });
  expect((await enroll(validated, names)).status).toBe('renewed');
  expect((await lab.api.getDevice({ name: 'a.example.net' })).renewals).toHaveLength(1);
});

test.each([
  { subject: 'CN=c.example.net', dns: ['c.example.net', 'd.example.net'] },
  { subject: 'CN=d.example.net', dns: ['c.example.net'] },
  { subject: 'CN=c.example.net,O=Bank', dns: ['c.example.net'] },
])('$subject with $dns goes beyond them, and is refused', async (names) => {
  await expect(enroll(['c.example.net'], names)).rejects.toMatchObject({ code: 'nameNotAllowed' });
});

test('a secret that comes with them brings its approval', async () => {
  const { name: reference, password } = await addCredential(lab, { approval: 'manual' });
  const secret = { kind: 'secret', reference, digest: lab.ca.vault.digestSecret(password) };
  const names = { subject: 'CN=e.example.net', dns: ['e.example.net'] };
  expect((await enroll(names.dns, names, secret)).status).toBe('pending');
});

import { expect, test } from 'vitest';
import { extensionsOf, textOf } from '../pkix/openssl.js';
import { createCa, expectRefusal, issue, issueTrusted, lab, useLab } from './support.js';

useLab();

test('settings merge, hold from the next certificate, and can be cleared', async () => {
  const name = 'tuned';
  await createCa(name, { ocsp: { signer: 'delegated' } });
  const changes = {
    signatureHash: 'sha512' as const,
    ocsp: { extraUrls: ['http://mirror.invalid/ocsp'] },
  };
  expect(await lab.api.updateAuthority({ name, ...changes })).toMatchObject({
    ocsp: { signer: 'delegated' },
  });
  const { pem } = await issueTrusted(name);
  expect(await textOf(pem)).toContain('ecdsa-with-SHA512');
  expect((await extensionsOf(pem))['Authority Information Access']).toContain(
    'http://mirror.invalid/ocsp',
  );

  const cleared = await lab.api.updateAuthority({
    name,
    clear: ['ocsp.extraUrls', 'signatureHash'],
  });
  expect(cleared).toMatchObject({
    signatureHash: 'sha256',
    ocsp: { signer: 'delegated', extraUrls: [] },
  });
  await expectRefusal(
    lab.api.updateAuthority({ name, clear: ['subject'] }),
    'invalidArgument',
    'not a setting',
  );
});

test('a URL that no certificate can hold is refused, and the rest of the change with it', async () => {
  const change = {
    name: 'lab',
    algorithms: 'modern' as const,
    extraIssuerUrls: ['http://zürich.invalid/ca.crt'],
  };
  await expectRefusal(lab.api.updateAuthority(change), 'invalidArgument', 'zürich');
  expect(await lab.api.getAuthority({ name: 'lab' })).toMatchObject({ algorithms: 'compatible' });
});

test('there is always exactly one default', async () => {
  const defaults = async () =>
    (await lab.api.listAuthorities({})).authorities
      .filter((each) => each.default)
      .map(({ name }) => name);
  await createCa('second', { default: true });
  expect(await defaults()).toEqual(['second']);
  await expectRefusal(
    lab.api.updateAuthority({ name: 'second', default: false }),
    'conflict',
    'needs one',
  );
  await expectRefusal(lab.api.deleteAuthority({ name: 'second' }), 'conflict', 'is the default');
  await lab.api.updateAuthority({ name: 'lab', default: true });
  expect(await defaults()).toEqual(['lab']);
});

test('an authority can be deleted until it has issued something', async () => {
  await createCa('unused');
  await fetch(`${lab.url}/crl/unused.crl`);
  await lab.api.createCredential({ name: 'left', authority: 'unused' });
  await expectRefusal(lab.api.deleteAuthority({ name: 'unused' }), 'conflict', 'credentials (1)');
  await lab.api.deleteCredential({ name: 'left' });
  await lab.api.deleteAuthority({ name: 'unused' });
  expect((await fetch(`${lab.url}/crl/unused.crl`)).status).toBe(404);

  await createCa('unused');
  await issue('unused');
  await expectRefusal(
    lab.api.deleteAuthority({ name: 'unused' }),
    'conflict',
    'has issued certificates',
  );
});

test('every change to an authority is in the audit trail, and a refused one is not', async () => {
  const name = 'audited';
  await createCa(name, { parent: 'lab' });
  await lab.api.updateAuthority({ name, algorithms: 'modern' });
  await expectRefusal(
    lab.api.updateAuthority({ name, defaultProfile: 'none' }),
    'notFound',
    'no profile',
  );
  await lab.api.renewAuthority({ name });
  await lab.api.rollOverAuthority({ name, switchIn: '0s' });
  await lab.api.revokeAuthority({ name });
  const rows = await lab.database`select action from audit where target = ${name} order by id`;
  const verbs = rows.map(({ action }) => action.replace('authority.', ''));
  expect(verbs).toEqual(['create', 'update', 'renew', 'rollover', 'switch', 'revoke']);
});

test('a change tells that a successor has settings of its own, before the switch too', async () => {
  const name = 'outgoing';
  const update = () => lab.api.updateAuthority({ name, algorithms: 'modern' });
  await createCa(name);
  expect((await update()).warnings).toEqual([]);
  await lab.api.rollOverAuthority({ name });
  expect((await update()).warnings).toEqual([expect.stringContaining('is to take over from')]);
  await lab.api.switchAuthority({ name });
  expect((await update()).warnings).toEqual([expect.stringContaining('now issues for')]);
});

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { packagePath } from '../../lib/runtime/package-files.js';
import { cliFor, wordsOf, type Cli } from '../support/cli.js';
import { startLab, type Lab } from '../support/lab.js';
import { ON_LOOPBACK, pkilab } from '../support/process.js';
import { needs, run } from '../support/programs.js';
import { enrolledScepDevice } from '../support/scep.js';
import { scratchDatabase, scratchDirectory } from '../support/scratch.js';

const HIERARCHY = packagePath('examples', 'hierarchy.yaml');

let lab: Lab;
let cli: Cli;
beforeAll(async () => {
  const labFile = { fileName: 'hierarchy.yaml', content: readFileSync(HIERARCHY, 'utf8') };
  lab = await startLab({ labFile });
  cli = cliFor(lab);
});
afterAll(() => lab.stop());

async function apply(content: string) {
  const { items } = await lab.api.applyLabFile({ content });
  return items.map(({ name, outcome, fields }) => [name, outcome, ...fields].join(' '));
}

/** All that a lab file can touch, sealed secrets and the audit trail included. */
async function state() {
  const tables = ['authorities', 'profiles', 'credentials', 'devices'];
  return Promise.all([
    ...tables.map((table) => lab.database`table ${lab.database(table)} order by 1`),
    // RA and responder certificates are issued in the background.
    lab.database`select * from audit where action not like 'certificate.%' order by id`,
  ]);
}

/** Enrolls a declared device, and has openssl verify it up to the root. */
async function verifyEnrolled(name: string, root: string, flags = '') {
  const { authority, subject, dns } = await lab.api.getDevice({ name });
  const { secret: password } = await lab.api.getDeviceSecret({ name });
  const url = `${lab.url}/scep/${authority}`;
  const { pem } = await enrolledScepDevice(lab, { url, subject, dns, password });
  await cli.ok(`ca export ${root} --out ${join(lab.dir, 'root.pem')}`);
  await cli.ok(`ca export ${authority} --chain --out ${join(lab.dir, 'chain.pem')}`);
  const line = wordsOf(`verify -CAfile root.pem -untrusted chain.pem ${flags}`);
  const { stdout, stderr } = await run('openssl', line, { cwd: lab.dir, input: pem });
  return stdout + stderr;
}

describe('the examples', () => {
  needs('openssl', 'openssl');

  test('in the hierarchy, spokes of both branches chain to Root', async () => {
    expect(await cli.ok('ca list')).toMatch(/^Root .*\n {2}Eng .*\n {4}Dev .*\n {2}Sales /m);
    expect(await verifyEnrolled('dev-spoke', 'Root')).toContain('OK');
    expect(await verifyEnrolled('sales-spoke', 'Root')).toContain('OK');
  });

  test('in the policy lab, a peer that requires gold accepts only gold', async () => {
    await cli.ok(`lab apply ${packagePath('examples', 'policy-oids.yaml')}`);
    const requiringGold = '-policy_check -policy 2.999.1.1';
    expect(await verifyEnrolled('gold-gw', 'PolicyRoot', requiringGold)).toContain('OK');
    expect(await verifyEnrolled('silver-gw', 'PolicyRoot', requiringGold)).toContain('no explicit');
  });
});

describe('applying again', () => {
  const UNTIDY = `
devices:
  - { name: untidy, authority: Leaf, subject: /O=Example/CN=untidy, ip: "2001:DB8:0::1", secret: one }
  - { name: off.example.net, disabled: true }
credentials:
  - { name: brief, expiresIn: 1d, secret: two, profile: second, renewBefore: 1h }
profiles:
  - { name: second, from: first, allowedKeys: [] }
  - { name: first, lifetime: 2d }
authorities:
  - name: Leaf
    parent: Trunk
    key: ec-p256
    subject: "o=Example, cn=Leaf"
    lifetime: 1y
    policies: [2.999.2, 2.999.1]
    nameConstraints: { excluded: ["dns:B.example", "ip:10.0.0.0/8"] }
  - { name: Trunk, key: ec-p256, crl: { validity: 2d } }
`;

  test('changes nothing, whatever the order and spelling, and after a restart', async () => {
    expect(await apply(UNTIDY)).toEqual(
      ['first', 'second', 'Trunk', 'Leaf', 'brief', 'untidy', 'off.example.net'].map(
        (name) => `${name} created`,
      ),
    );
    const before = await state();
    lab.clock.advance(HOUR);
    expect((await apply(UNTIDY)).filter((item) => !item.endsWith('unchanged'))).toEqual([]);
    await lab.restart();
    expect(await state()).toEqual(before);
  });

  test('updates what differs, and deletes nothing that is left out', async () => {
    const changes = `
authorities: { Trunk: { crl: { delta: true } } }
profiles: { first: { lifetime: 3d } }
credentials: { brief: { secret: three, triggerPercent: 10 } }
devices: { untidy: { dns: untidy.example.net }, off.example.net: { disabled: false } }`;
    expect(await apply(changes)).toEqual([
      'first updated lifetime',
      'Trunk updated crl.delta',
      'brief updated secret triggerPercent',
      'untidy updated dns',
      'off.example.net updated disabled',
    ]);
    expect((await apply(changes)).join()).not.toContain('updated');
    expect((await cli.json('ca show Trunk')).crl).toMatchObject({ validity: '2d', delta: true });
    expect((await cli.json('device show untidy')).ip).toEqual(['2001:db8::1']);
    expect(await cli.ok('credential secret brief')).toBe('three\n');
    expect(await cli.ok('audit list --all')).not.toContain('three');
  });

  test('does not undo a rollover', async () => {
    const content = 'authorities: { Aging: { key: ec-p256, default: true } }\ndevices: { aged: }';
    await apply(content);
    await cli.ok('ca rollover Aging --switch-in 0s');
    expect(await apply(content)).toEqual(['Aging unchanged', 'aged unchanged']);
    await cli.ok('ca update lab --default');
  });

  test('at the same moment on two replicas makes each thing once', async () => {
    const request = { content: 'authorities: { Twin: { key: ec-p256 } }\ndevices: { twin: }' };
    const replica = await lab.replica();
    const replies = await Promise.all([lab, replica].map(({ api }) => api.applyLabFile(request)));
    const outcomes = replies.map(({ items }) => items.map(({ outcome }) => outcome).join());
    expect(outcomes.sort()).toEqual(['created,created', 'unchanged,unchanged']);
  });
});

describe('all or nothing', () => {
  const GOOD = 'profiles: { fresh: }\ncredentials: { fresh: }\n';

  test.each([
    ['devices:\n  a:\n    authority: Nope', 5, 'There is no authority "Nope"'],
    ['devices:\n  a:\n    dns: a\n    profile: nope', 6, 'There is no profile "nope"'],
    ['devices:\n  a:\n  b:\n    lifetime: 1d\n    dueIn: 1m', 7, 'dueIn needs a trigger'],
    ['devices:\n  a:\n  fresh:', 5, 'already a credential named "fresh"'],
    ['devices:\n  hub:\n    authority: Sales', 5, 'is Eng, and cannot change'],
    [
      'authorities:\n  A: { key: ec-p256, parent: B }\n  B: { key: ec-p256, parent: A }',
      4,
      'leads back',
    ],
    ['authorities:\n  Eng:\n    parent: Root\n    subject: CN=Other', 6, 'another "subject"'],
    ['authorities:\n  Eng:\n    parent: lab', 5, 'another "parent"'],
    ['authorities:\n  Root:\n    key: ec-p256', 5, 'another "key"'],
    ['authorities:\n  Root:\n    pathLength: 5', 5, 'another "pathLength"'],
    ['authorities:\n  Deep:\n    key: ec-p256\n    parent: Sales', 4, 'allows no CA below'],
  ])('%j', async (content, line, text) => {
    const before = await state();
    const { status, stderr } = await cli.run('lab apply -', { input: GOOD + content });
    expect(stderr).toContain(`nothing was applied.\n  standard input:${line}: `);
    expect(stderr).toContain(text);
    expect(status).toBe(1);
    expect(await state()).toEqual(before);
  });

  test('a dry run says what would change, here of a file in UTF-16', async () => {
    const before = await state();
    const input = Buffer.from(`\ufeff${GOOD}`, 'utf16le');
    expect(await cli.ok('lab apply - --dry-run', { input })).toMatch(/profile +fresh +created/);
    expect(await state()).toEqual(before);
  });
});

test('a first start that meets a mistake founds no lab, so the file can still redefine it', async () => {
  const databaseUrl = await scratchDatabase();
  const file = join(scratchDirectory(), 'lab.yaml');
  const content = `
authorities: { lab: { subject: CN=Mine, key: ec-p256 } }
credentials: { default: { secret: chosen } }`;
  writeFileSync(file, `${content}\ndevices: { gw: { profile: nope } }`);
  const line = ['serve', '--lab', file, '--database-url', databaseUrl];
  const { status, stderr } = await pkilab(line, { env: ON_LOOPBACK });
  expect(stderr).toContain(`${file}:4: There is no profile "nope"`);
  expect(status).toBe(1);

  const own = await startLab({ databaseUrl, labFile: { fileName: file, content } });
  const authority = await own.api.getAuthority({ name: 'lab' }).finally(() => own.stop());
  expect(authority).toMatchObject({ subject: 'CN=Mine', key: 'ec-p256', default: true });
  expect(own.password).toBe('chosen');
});

import { expect, test } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import { cliFor } from '../support/cli.js';
import { labForFile } from '../support/enrollment.js';
import { scepDevice } from '../support/scep.js';
import { freePort } from '../support/scratch.js';

const lab = labForFile();
const cli = cliFor(lab);

async function visit(path: string) {
  await fetch(`${lab.url}${path}`, { headers: { connection: 'close' } });
  await lab.flushExchanges();
}

test('with nothing recorded, show says where to look', async () => {
  const { status, stderr } = await cli.run('exchange show');
  expect(stderr).toContain('Nothing has reached the device port');
  expect(status).toBe(1);
});

test('a failure is shown with its layer, cause and fix, and without the password', async () => {
  await (await scepDevice(lab, { password: 'NotThePassword' })).enroll();
  await lab.flushExchanges();
  const [{ id, failure }] = (await cli.json('exchange list --outcome failed')).exchanges;
  const shown = await cli.ok(`exchange show ${id}`);
  expect(shown).toContain('failed at the authorization layer (badSecret)');
  expect(shown).toContain(failure.cause);
  expect(shown).toContain(failure.fix);
  expect(shown).toMatch(/\nRequest: GET \/scep\/lab[^]*\nReply: 200/);
  expect(await cli.ok('exchange show')).toBe(shown);

  const { reply } = await cli.json(`exchange show ${id}`);
  const withBytes = await cli.ok(`exchange show ${id} --bytes`);
  expect(withBytes.replace(/\s/g, '')).toContain(reply.bytes);
  const exported = await cli.ok(`exchange export ${id}`);
  expect(JSON.parse(exported).exchanges).toMatchObject([{ id }]);
  expect((await cli.json(`exchange export ${id}`)).exchanges).toMatchObject([{ id }]);
  expect(withBytes + exported).not.toContain('NotThePassword');
});

test("a device's subject cannot steer the terminal, in any command that prints it", async () => {
  const commonName = der.text('evil\u001b]0;x\u0007\u009b2J\nforged\u202e', Tag.utf8String);
  const part = der.element(Tag.set, [der.sequence(der.oid('2.5.4.3'), commonName)]);
  await (await scepDevice(lab, { subject: der.sequence(part) })).enroll();
  await lab.flushExchanges();
  for (const noun of ['exchange show', 'exchange export', 'exchange list', 'cert list']) {
    const stdout = await cli.ok(noun);
    expect(stdout, noun).toContain('evil');
    expect(stdout.replaceAll('\n', ''), noun).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(stdout, noun).not.toMatch(/^forged/m);
  }
});

test("--since counts back from the server's clock", async () => {
  lab.clock.advance(HOUR);
  await visit('/ca/lab.crt');
  expect((await cli.json('exchange list --since 30m')).exchanges).toHaveLength(1);
  const tail = cli.start('exchange tail --since 30m');
  await tail.printed('CA certificate');
  expect((await tail.stop()).stdout).not.toContain('scep');
});

test('tail follows a server to its new port, and skips and repeats nothing', async () => {
  const tail = cli.start('exchange tail --json --protocol http');
  await tail.printed('Watching.');
  await visit('/first');
  await tail.printed('/first');
  await lab.restart({ adminPort: await freePort() }, () => tail.printed('Lost the server.'));
  await visit('/second');
  const { status, stdout, stderr } = await tail.printed('/second').then(tail.stop);
  const summaries = stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line).summary);
  expect(summaries).toEqual([
    expect.stringContaining('/first'),
    expect.stringContaining('/second'),
  ]);
  expect(stderr).toContain('The server is back.');
  expect(status).toBe(0);
});

test('event tail prints events as they come', async () => {
  const tail = cli.start('event tail --type issued');
  await tail.printed('Watching.');
  await (await scepDevice(lab, { subject: 'CN=newcomer' })).enroll();
  await tail.printed('newcomer  issued: ');
  expect((await tail.stop()).status).toBe(0);
});

test('retention is shown, and changed by its flags', async () => {
  expect(await cli.ok('exchange retention')).toContain('kept for 7d');
  await cli.ok('exchange retention --max-age 30d');
  expect(await cli.ok('exchange retention')).toContain('kept for 30d');
});

import { expect, test } from 'vitest';
import { columnOf } from '../../lib/csv/device-columns.js';
import { Mistakes } from '../../lib/yaml/mistakes.js';
import { readDeviceFile } from '../../services/ca/admin/device-import/read.js';

async function read(file: string | Buffer) {
  const mistakes = new Mistakes('f.csv');
  const { entries, warnings } = await readDeviceFile(Buffer.from(file), mistakes);
  mistakes.throwIfAny();
  const lines = entries.map((entry) => entry.lineOf());
  return { devices: entries.map(({ fields }) => fields), lines, warnings };
}

const PLAIN = 'name,dns,triggerPercent,site\ngw1,,20,Köln €\n';
const utf16 = Buffer.from(`\ufeff${PLAIN.replaceAll(',', '\t')}`, 'utf16le');

test.each([
  ['commas', PLAIN],
  ['semicolons and a BOM', '\ufeffName;DNS;Trigger %;Site\r\ngw1;;20,0 %;Köln €\r\n'],
  ['spare cells', 'name,trigger,site,password\ngw1,20,Köln €,x,,'],
  ['sep=', 'sep=;\nname;trigger;site\ngw1;20%;Köln €'],
  ['UTF-16 with tabs', utf16],
  ['big-endian UTF-16', Buffer.from(utf16).swap16()],
  ['Windows-1252', Buffer.from(PLAIN.replace('€', '\x80'), 'latin1')],
  ['a title and blank rows', `Device,,,\n"Lab, 2nd floor",,,\n\n${PLAIN},,,\n\n`],
  ['empty columns', ',HOST NAME , trigger_percent,Site,,\n, gw1 ,20, "Köln €",,\r'],
])('it reads %s', async (_, file) => {
  expect((await read(file)).devices).toEqual([
    { name: 'gw1', triggerPercent: 20, labels: { site: 'Köln €' } },
  ]);
});

test('lists, durations and switches are read as people type them', async () => {
  const { devices } = await read('name,FQDN,lifetime,enabled\ngw1,"a.test, b.test",30 Days,No');
  expect(devices).toMatchObject([{ dns: ['a.test', 'b.test'], lifetime: '30d', disabled: true }]);
});

test('a row is known by the line on which it begins', async () => {
  const { devices, lines } = await read('Fleet\r\n\r\nname,notes\r\na,"one\r\ntwo"\r\n\r\nb,\r\n');
  expect(lines).toEqual([4, 7]);
  expect(devices[0].labels).toEqual({ notes: 'one\ntwo' });
});

test('a likely typo is pointed out, and so is a second column for the name', async () => {
  const { devices, warnings } = await read('hostname,name,Tirgger,model\nh,gw1,20,srx');
  expect(devices).toMatchObject([{ name: 'gw1', labels: { hostname: 'h', tirgger: '20' } }]);
  expect(warnings).toEqual([
    expect.stringContaining('there is also "name"'),
    expect.stringContaining('Did you mean "triggerPercent"?'),
  ]);
});

test('what looks like a secret is told from what does not', () => {
  const secrets = ['ssh_password', 'Pasword', 'secert', 'IKE PSK', 'apiKey', 'root pw', 'Key 2'];
  expect(secrets.filter((heading) => columnOf(heading).kind !== 'secret')).toEqual([]);
  const labels = ['key type', 'bypass', 'author', 'ping', 'label:token-ring'];
  expect(labels.filter((heading) => columnOf(heading).kind !== 'label')).toEqual([]);
});

test.each([
  ['', 'f.csv:1: No row of headings'],
  ['gw1,hunter2', 'f.csv:1: No row of headings'],
  ['PK\x03\x04', 'Save the sheet as CSV'],
  ['name,model\n', 'There is no device under the headings'],
  ['name,Model,model\na,b,c', 'Columns 2 and 3 both give the label "model"'],
  ['name,password\na,x\nb,"hunter2\nc,x', 'f.csv:3: A quotation mark'],
  ['name,subject,password,notes\na,CN=a,O=b,hunter2,', 'f.csv:2: This row has 5 cells'],
  ['name,subject,model\na,CN=a,O=b,', 'f.csv:2: This row has 4 cells'],
  ['name,model,password\na,hunter2', 'f.csv:2: This row has 2 cells'],
  ['name,secret\na,"hunter2\nx"', 'f.csv:2: "secret" must be'],
  ['name,trigger\na,0.2', 'f.csv:2: "triggerPercent" must be a whole number'],
  ['name,lifetime\na,3M', 'f.csv:2: "lifetime" must be a duration'],
  ['name,model\n,srx', 'f.csv:2: "name" is required'],
  ['name\na\na', 'f.csv:3: "a" is on line 2 already'],
  ['name,ports\na,8\nTotal,8', 'f.csv:3: This row looks like a total'],
])('%j is refused, and no password is quoted', async (file, cause) => {
  const message = await read(file).catch((error) => error.message);
  expect(message).toContain(cause);
  expect(message).not.toContain('hunter2');
});

import { describe, expect, test } from 'vitest';
import { readLabFile } from '../../services/ca/admin/lab-files/read.js';

const device = (fields: string) => `devices:\n  - name: gw\n${fields.replace(/^/gm, '    ')}\n`;
const devicesOf = (content: string) => readLabFile(content).devices.map(({ fields }) => fields);

function mistakesIn(content: string) {
  try {
    readLabFile(content);
  } catch (error) {
    return (error as Error).message.split('\n').slice(1);
  }
  return [];
}

describe('values mean what their field says, not what YAML would guess', () => {
  test('text that looks like a number or a boolean stays as typed', () => {
    const lab = readLabFile(`
profiles: [{ name: 2024, policies: [1.20, 2.999.10], description: no, revokeReplaced: Yes }]
credentials: [{ name: a, secret: 0012, maxUses: "3" }]`);
    expect(lab.profiles[0]!.fields).toEqual({
      name: '2024',
      policies: ['1.20', '2.999.10'],
      description: 'no',
      revokeReplaced: true,
    });
    expect(lab.credentials[0]!.fields).toEqual({ name: 'a', secret: '0012', maxUses: 3 });
  });

  test('one value stands for a list, and a section may be a map by name or empty', () => {
    expect(devicesOf('profiles:\ndevices:\n  a:\n  b:\n    dns: b.example.net')).toEqual([
      { name: 'a' },
      { name: 'b', dns: ['b.example.net'] },
    ]);
  });

  test('hundreds of entries can share settings by an anchor', () => {
    const entries = Array.from(
      { length: 300 },
      (_, index) => `  - { <<: *spoke, name: s${index} }`,
    );
    const devices = devicesOf(
      `x-spoke: &spoke { triggerPercent: 20 }\ndevices:\n${entries.join('\n')}`,
    );
    expect(devices[299]).toEqual({ name: 's299', triggerPercent: 20 });
  });

  test.each(['\r\n', '\r'])('a byte-order mark and the line end %j change nothing', (end) => {
    const content = `# M\ufffdnchen\n${device('secret: abc')}`;
    expect(devicesOf(`\ufeff${content.replaceAll('\n', end)}`)).toEqual([
      { name: 'gw', secret: 'abc' },
    ]);
  });
});

test.each([
  ['', 1, 'It is empty'],
  ['- a', 1, 'It has no sections'],
  ['devices: []\nauthorites: []', 2, 'Unknown section "authorites"'],
  ['\ndevices: gw', 2, '"devices" must be a list'],
  ['devices:\n  - name: a\n  - b', 3, 'An entry is a set of fields'],
  ['devices:\n  - name: a\n  - dns: b', 3, '"name" is required'],
  ['devices:\n  - name: a\n  - name: a', 3, '"a" is on line 2 already'],
  ['devices:\n\t- name: a', 2, 'does not allow tabs'],
  ['devices: []\n---\ndevices: []', 2, 'one YAML document'],
  [device('triger: 20'), 3, 'Unknown field "triger". The fields are: name'],
  [device('__proto__: { disabled: true }'), 3, 'Unknown field "__proto__"'],
  [device('dueIn: 1m\ndueIn: 2m'), 4, 'given twice'],
  [device('triggerPercent: 20%'), 3, '"triggerPercent" must be a number'],
  [device('triggerPercent: 100'), 3, 'must be at most 99'],
  [device('lifetime: 30'), 3, 'must be a duration'],
  [device('secret:'), 3, '"secret" has no value'],
  [device('secret: #begins-with-a-hash'), 3, '"secret" has no value'],
  [device('subject: XX=gw'), 3, 'XX'],
  [device('subject: CN=M\ufffdnchen'), 3, 'not UTF-8'],
  [device('subject: CN=a\u00a0b'), 3, 'no-break'],
  [device('secret: “abc”'), 3, 'straight quotation marks'],
  [device('ip:\n  - 192.0.2.1\n  - 192.0.2'), 5, 'is not an IP address'],
  ['authorities:\n  - name: a\n    ocsp:\n      signer: me', 4, '"ocsp.signer" must be one of'],
  ['authorities:\n  - name: a\n    scep:\n      useRA: true', 4, 'The fields are: useRa'],
  ['authorities:\n  a: { default: true }\n  b: { default: true }', 3, 'Only one authority'],
  ['profiles:\n  - name: a\n    allowedNames: [dns:a.example, fax:1]', 3, 'fax'],
])('a mistake is told with its line: %j', (content, line, text) => {
  const [mistake, ...others] = mistakesIn(content);
  expect(mistake).toMatch(new RegExp(`^lab.yaml:${line}: `));
  expect(mistake).toContain(text);
  expect(others).toEqual([]);
});

test('mistakes are told together, in the order of their lines', () => {
  const lines = mistakesIn(`${device('colour: red\ndueIn: soon')}profiles:\n  - name: a b`);
  expect(lines.map((line) => line.split(':')[1])).toEqual(['3', '4', '6']);
});

test.each(['*', '!', '@', '|', '>', '[', '"\\', '"a" ', 'a: '])(
  'a secret that begins with %s is refused without being quoted',
  (start) => {
    const mistakes = mistakesIn(device(`secret: ${start}Hunter2`));
    expect(mistakes).toHaveLength(1);
    expect(mistakes[0]).not.toContain('unter2');
  },
);

test('a file that would exhaust the server is refused', () => {
  const levels = Array.from(
    { length: 12 },
    (_, n) => `x-${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`,
  );
  expect(mistakesIn(`x-0: &a0 [x]\n${levels.join('\n')}`)[0]).toContain('cannot be expanded');
  expect(mistakesIn('devices: &loop\n  - name: a\n    dns: *loop')[0]).toContain(
    'must be a string',
  );
  const entries = Array.from({ length: 2001 }, (_, index) => `  - name: d${index}\n`);
  expect(mistakesIn(`credentials:\n${entries.join('')}`)[0]).toContain(
    'lab.yaml:2002: A file holds',
  );
});

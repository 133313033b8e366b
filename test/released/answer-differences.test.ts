import { expect, test } from 'vitest';
import { differences } from './answer-differences.js';

const hub = { name: 'hub', disabled: false, dns: ['hub.example.net'] };
const spoke = { name: 'spoke', disabled: true, dns: [] };
const released = { devices: [hub, spoke] };

test('a new field and a new entry are no difference', () => {
  const devices = [{ name: 'first' }, { ...hub, site: 'Oslo' }, spoke];
  expect(differences(released, { devices, total: 3 })).toEqual([]);
});

test.each([
  ['devices[spoke].disabled: true is now false', [hub, { ...spoke, disabled: false }]],
  ['devices[spoke].disabled: true is lost', [hub, { name: 'spoke', dns: [] }]],
  ['devices[spoke].dns: 0 entries are now 1', [hub, { ...spoke, dns: ['more'] }]],
  ['devices[hub]: it is lost', [spoke]],
  ['devices: entries are repeated or in another order', [spoke, hub]],
  ['devices: entries are repeated or in another order', [hub, hub, spoke]],
  ['devices: it is lost', undefined],
])('it tells that %s', (difference, devices) => {
  expect(differences(released, { devices })).toEqual([difference]);
});

test('an exemption holds for that field of that entry alone', () => {
  const devices = released.devices.map((device) => ({ ...device, disabled: 'maybe' }));
  const isExempt = ({ name }, field) => name === 'hub' && field === 'disabled';
  expect(differences(released, { devices }, isExempt)).toEqual([
    'devices[spoke].disabled: true is now "maybe"',
  ]);
});

// What the API answers to each list and get, by path.
import { expect } from 'vitest';
import type { Lab } from '../../support/lab.js';
import { answerAt } from '../plain-rest.js';

const WHOLE = 'pageSize=1000';

export async function recordAnswers(lab: Lab) {
  const answers = {};
  async function record(path: string) {
    const answer = await answerAt(lab, path);
    expect(answer.detail, path).toBeUndefined();
    return (answers[path] = answer);
  }

  for (const { name, state, crl } of (await record(`/authorities?${WHOLE}`)).authorities) {
    await record(`/authorities/${name}`);
    if (state === 'awaitingCertificate' || state === 'statusOnly') continue;
    await record(`/authorities/${name}/crl`);
    if (crl.delta) await record(`/authorities/${name}/crl?delta=true`);
  }
  await record('/authorities/branches/export?chain=true');
  await record('/authorities/branches/certificates?status=revoked');

  // A get repeats the list's entry and decodes it, so one of each sort keeps the fixture small.
  const { certificates } = await record(`/certificates?${WHOLE}`);
  for (const { authority, serial } of oneOfEach(certificates, 'kind', 'protocol', 'status')) {
    await record(`/authorities/${authority}/certificates/${serial}`);
  }
  const { exchanges } = await record(`/exchanges?${WHOLE}`);
  for (const { id } of oneOfEach(exchanges, 'protocol')) await record(`/exchanges/${id}`);

  for (const plural of ['profiles', 'credentials', 'devices', 'tokens', 'faults', 'requests']) {
    const filter = plural === 'requests' ? '&state=all' : '';
    for (const item of (await record(`/${plural}?${WHOLE}${filter}`))[plural]) {
      const path = `/${plural}/${item.id ?? item.name}`;
      await record(path);
      if (plural === 'credentials' || item.hasSecret) await record(`${path}/secret`);
    }
  }
  await record('/devices/ahead.example.net/junos');
  for (const path of ['/device-counts', '/exchange-retention', '/system', '/whoami']) {
    await record(path);
  }
  await record(`/events?${WHOLE}`);
  await record(`/audit?${WHOLE}`);
  return answers;
}

function oneOfEach(items, ...fields: string[]) {
  return new Map<string, never>(
    items.map((item) => [fields.map((field) => item[field]).join(), item]),
  ).values();
}

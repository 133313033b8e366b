// Metrics with their types and labels, from /metrics. Node's own are not ours to promise.
import type { Lab } from '../../support/lab.js';
import { addCredential } from '../../support/enrollment.js';
import { enrolledScepDevice, scepDevice } from '../../support/scep.js';
import { callRest } from '../plain-rest.js';

export async function metricFacts(lab: Lab) {
  // A label shows only once there is something to count.
  await enrolledScepDevice(lab);
  const { password } = await addCredential(lab, { approval: 'manual' });
  await (await scepDevice(lab, { password })).enroll();

  const text = await (await callRest(lab, '/metrics')).text();
  const types = [...text.matchAll(/^# TYPE (pkilab_\w+) (\w+)/gm)];
  const samples = [...text.matchAll(/^(pkilab_\w+)\{(.*)\}/gm)];
  return [
    ...types.map(([, name, type]) => `metric ${name} is a ${type}`),
    ...samples.flatMap(([, name, labels]) =>
      [...labels.matchAll(/(\w+)="/g)].map(([, label]) => `metric ${name} has the label ${label}`),
    ),
  ];
}

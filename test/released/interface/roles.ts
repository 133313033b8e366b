// Which role may call which operation, found by calling each with each.
import type { Lab } from '../../support/lab.js';
import { callRest } from '../plain-rest.js';
import { operationsIn } from './rest.js';

export async function roleFacts(lab: Lab, document) {
  const operations = operationsIn(document);
  const { requestBody } = operations.find(({ operationId }) => operationId === 'createToken');
  const facts: string[] = [];
  for (const role of requestBody.content['application/json'].schema.properties.role.enum) {
    const { token } = await lab.api.createToken({ name: `as-${role}`, role });
    for (const { operationId, method, path } of operations) {
      // The role is checked first. The unknown parameter then keeps the call from doing anything.
      const target = `${path.replace(/\{\w+\}/g, '1')}?noSuchParameter=1`;
      const { code } = await (await callRest(lab, target, { method, token })).json();
      if (code === 'invalidArgument') facts.push(`role ${role} may call ${operationId}`);
      else if (code !== 'forbidden') throw new Error(`${operationId} as ${role} came to ${code}.`);
    }
  }
  return facts;
}

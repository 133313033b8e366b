import { expect, onTestFinished, test } from 'vitest';
import { CmpTransaction } from '../support/cmp.js';
import { relayDatabase } from '../support/database-relay.js';
import { BINDINGS, startLab } from '../support/lab.js';
import { scratchDatabase } from '../support/scratch.js';

test.each(BINDINGS)(
  'an outage is systemUnavail, and the transaction goes on: %s',
  async (binding) => {
    const relay = await relayDatabase(await scratchDatabase());
    const lab = await startLab({ binding, databaseUrl: relay.url });
    onTestFinished(async () => {
      await lab.stop();
      relay.close();
    });
    const secret = { reference: 'default', secret: lab.password };
    const transaction = new CmpTransaction(`${lab.url}/cmp/lab`, secret);
    await transaction.request('ir', { subject: 'CN=gw' });

    relay.become('stopped');
    const reply = await transaction.confirm();
    expect([reply.failInfo, reply.header.transactionId]).toEqual(['systemUnavail', transaction.id]);
    relay.become('up');
    await expect.poll(async () => (await transaction.confirm()).type).toBe('pkiConf');
  },
);

import { linesOf } from '../output/print.js';
import { verb, type Verb } from '../remote/verb.js';
import { UsageError } from '../terminal.js';

export const command: Verb = verb<'getCredentialJunos', { device?: string }>('getCredentialJunos', {
  usage: 'junos [device]',
  summary: 'Print everything to paste into an SRX, in order. It holds the secret.',
  examples: [
    'junos gw1.example.net',
    'junos gw1.example.net --protocol cmpv2 --revocation ocsp',
    'junos --credential default',
  ],
  help: { device: 'without one, example names enroll with a credential' },
  covers: ['getDeviceJunos'],
  async run({ credential, authority, ...choices }, context) {
    const name = context.flags.device;
    if (name !== undefined && (credential ?? authority) !== undefined) {
      throw new UsageError(
        'A device has its own authority and secret: drop --ca and --credential.',
      );
    }
    const setup = await (name === undefined
      ? context.api.getCredentialJunos({ credential, authority, ...choices })
      : context.api.getDeviceJunos({ name, ...choices }));
    context.answer(setup, linesOf(setup.text));
  },
});

import { when } from '../../lib/base/wording.js';
import { PROTOCOL_NAMES, PROTOCOLS } from '../../lib/protocols/index.js';
import { details } from '../output/layout.js';
import { verb, type Verb } from '../remote/verb.js';

export const command: Verb = verb('getSystem', {
  usage: 'status',
  summary: "Show the server's version, time and URLs. Exits 1 if it does not answer.",
  examples: ['status'],
  show: ({ version, time, publicUrl, defaultAuthority, urls }) =>
    details([
      ['Version', version],
      ['Time', when(time)],
      ['Public URL', publicUrl],
      ['Default authority', defaultAuthority],
      ...PROTOCOL_NAMES.map((name) => [PROTOCOLS[name].label, urls?.[name]] as const),
      ['CA certificate', urls?.certificate],
    ]),
});

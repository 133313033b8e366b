import { details, when } from '../output/layout.js';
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
      ['SCEP', urls?.scep],
      ['CMP', urls?.cmp],
      ['OCSP', urls?.ocsp],
      ['CRL', urls?.crl],
      ['CA certificate', urls?.certificate],
    ]),
});

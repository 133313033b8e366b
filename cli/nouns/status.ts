import { messageOf } from '../../lib/base/errors.js';
import { when } from '../../lib/base/wording.js';
import type { SystemView } from '../../lib/contract/system.js';
import { PROTOCOL_NAMES, PROTOCOLS } from '../../lib/protocols/index.js';
import { details } from '../output/layout.js';
import { verb, type Verb } from '../remote/verb.js';

export const command: Verb = verb('getSystem', {
  usage: 'status',
  summary: "Show the server's version, time, URLs and warnings. Exits 1 if it does not answer.",
  examples: ['status'],
  covers: ['getSystemWarnings'],
  async run(request, context) {
    const system = await context.api.getSystem(request);
    // A server that cannot tell, such as an older one, has answered all the same.
    const { warnings } = await context.api.getSystemWarnings({}).catch((error: unknown) => ({
      warnings: [`CAs and addresses were not checked. ${messageOf(error)}`],
    }));
    context.answer({ ...system, warnings }, systemLines(system));
    context.warn(warnings);
  },
});

function systemLines(system: SystemView): string[] {
  const { version, time, publicUrl, defaultAuthority, urls, postgres } = system;
  return details([
    ['Version', version],
    ['Postgres', postgres && describePostgres(postgres)],
    ['Time', when(time)],
    ['Public URL', publicUrl],
    ['Default authority', defaultAuthority],
    ...PROTOCOL_NAMES.map((name) => [PROTOCOLS[name].label, urls?.[name]] as const),
    ['CA certificate', urls?.certificate],
  ]);
}

function describePostgres(postgres: NonNullable<SystemView['postgres']>): string {
  const origins = {
    installed: `installed in ${postgres.programs}`,
    packaged: 'the copy from npm',
    external: 'external',
  };
  return `${postgres.version}, ${origins[postgres.origin]}`;
}

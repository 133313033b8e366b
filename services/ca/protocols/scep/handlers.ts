import type { Handlers } from '../../../../lib/contract/operation.js';
import type { scepApi } from '../../../../lib/contract/scep.js';
import type { Ca } from '../../context.js';
import { describeAuthority, findIssuedBy, signNextCa } from './authority.js';
import { signReply } from './sign.js';
import { unwrapContentKey } from './unwrap.js';

export function scepHandlers(ca: Ca): Handlers<typeof scepApi> {
  return {
    getScepAuthority: (address) => describeAuthority(ca, address),
    getScepNextCa: (address) => signNextCa(ca, address),
    unwrapScepKey: (request) => unwrapContentKey(ca, request),
    signScepReply: (reply) => signReply(ca, reply),
    findScepCertificate: (query) => findIssuedBy(ca, query),
  };
}

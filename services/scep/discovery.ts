// The operations by which a device learns of the CA. They carry no pkiMessage.
import type { ScepAddress, ScepAuthority } from '../../lib/contract/scep.js';
import type { DeviceAnswer, DeviceReply } from '../../lib/front-end/http.js';
import { encodeCertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { percentDecode } from '../../lib/pkix/scep/base64.js';
import { capabilities } from './algorithms.js';
import { withDiscoveryFault } from './faults.js';
import type { Operation } from './route.js';
import { blameUrl, type Visit } from './visit.js';

type Discovery = Exclude<Operation, 'PKIOperation'>;
type Answer = (visit: Visit, authority: ScepAuthority) => DeviceReply | Promise<DeviceReply>;

const ANSWERS: Record<Discovery, Answer> = {
  GetCACaps: getCaCaps,
  GetCACert: getCaCert,
  GetCACertChain: getCaCertChain,
  GetNextCACert: getNextCaCert,
};

export async function discover(visit: Visit, operation: Discovery): Promise<DeviceAnswer> {
  const authority = await visit.ca.getScepAuthority(addressOf(visit)).catch(blameUrl);
  visit.notes.authority = authority.name;
  return withDiscoveryFault(visit, authority, async () => ANSWERS[operation](visit, authority));
}

function getCaCaps({ notes }: Visit, { algorithms }: ScepAuthority): DeviceReply {
  const offered = capabilities(algorithms);
  notes.succeed(`offered ${offered.join(', ')}`);
  return reply('text/plain', Buffer.from(offered.map((keyword) => `${keyword}\n`).join('')));
}

/** RFC 8894 §4.2.1: the CA certificate alone, or as NDES has it, after the two of the RA. */
function getCaCert({ notes }: Visit, { raCertificates, chain }: ScepAuthority): DeviceReply {
  const certificates = [...raCertificates, ...chain.slice(0, 1)];
  if (raCertificates.length === 0) {
    notes.succeed('sent the CA certificate', certificates);
    return reply('application/x-x509-ca-cert', Buffer.concat(certificates));
  }
  notes.succeed('sent the RA and CA certificates', certificates);
  return reply('application/x-x509-ca-ra-cert', encodeCertificateBundle(certificates));
}

/** Only the drafts have it. */
function getCaCertChain({ notes }: Visit, { raCertificates, chain }: ScepAuthority): DeviceReply {
  const certificates = [...raCertificates, ...chain];
  notes.succeed('sent the CA chain', certificates);
  return reply('application/x-x509-ca-ra-cert-chain', encodeCertificateBundle(certificates));
}

async function getNextCaCert(visit: Visit): Promise<DeviceReply> {
  const { authority, successor, message } = await visit.ca.getScepNextCa(addressOf(visit));
  visit.notes.authority = authority;
  visit.notes.succeed(`offered the successor, ${successor}`);
  return reply('application/x-x509-next-ca-cert', message);
}

/** Here `message` is plain text: the ca-identity of a Junos profile, or a placeholder. */
function addressOf({ route }: Visit): ScepAddress {
  const identity = percentDecode(route.message ?? '');
  return {
    authority: route.authority,
    identity: /^[\w-]{1,32}$/.test(identity) ? identity : undefined,
  };
}

function reply(contentType: string, body: Buffer): DeviceReply {
  return { status: 200, contentType, body };
}

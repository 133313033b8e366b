// The operations by which a device learns of the CA. They carry no pkiMessage.
import type { ScepAddress, ScepAuthority } from '../../lib/contract/scep.js';
import type { DeviceAnswer, DeviceReply } from '../../lib/front-end/http.js';
import { interruptionBy } from '../../lib/front-end/transport-faults.js';
import { encodeCertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { percentDecode } from '../../lib/pkix/scep/base64.js';
import { capabilities } from './algorithms.js';
import { blameUrl, type ScepContext } from './context.js';
import { discoveryFault } from './faults.js';
import type { Operation } from './route.js';

type Discovery = Exclude<Operation, 'PKIOperation'>;
type Answer = (
  context: ScepContext,
  authority: ScepAuthority,
) => DeviceReply | Promise<DeviceReply>;

const ANSWERS: Record<Discovery, Answer> = {
  GetCACaps: getCaCaps,
  GetCACert: getCaCert,
  GetCACertChain: getCaCertChain,
  GetNextCACert: getNextCaCert,
};

export async function discover(context: ScepContext, operation: Discovery): Promise<DeviceAnswer> {
  const authority = await context.ca.getScepAuthority(addressOf(context)).catch(blameUrl);
  context.exchange.authority = authority.name;
  const fault = await discoveryFault(context, authority);
  return (await interruptionBy(fault)) ?? ANSWERS[operation](context, authority);
}

function getCaCaps({ exchange }: ScepContext, { algorithms }: ScepAuthority): DeviceReply {
  const offered = capabilities(algorithms);
  exchange.succeed(`offered ${offered.join(', ')}`);
  return reply('text/plain', Buffer.from(offered.map((keyword) => `${keyword}\n`).join('')));
}

/** RFC 8894 §4.2.1: the CA certificate alone, or as NDES has it, after the two of the RA. */
function getCaCert(
  { exchange }: ScepContext,
  { raCertificates, chain }: ScepAuthority,
): DeviceReply {
  const certificates = [...raCertificates, ...chain.slice(0, 1)];
  if (raCertificates.length === 0) {
    exchange.succeed('sent the CA certificate', certificates);
    return reply('application/x-x509-ca-cert', Buffer.concat(certificates));
  }
  exchange.succeed('sent the RA and CA certificates', certificates);
  return reply('application/x-x509-ca-ra-cert', encodeCertificateBundle(certificates));
}

/** Only the drafts have it. */
function getCaCertChain(
  { exchange }: ScepContext,
  { raCertificates, chain }: ScepAuthority,
): DeviceReply {
  const certificates = [...raCertificates, ...chain];
  exchange.succeed('sent the CA chain', certificates);
  return reply('application/x-x509-ca-ra-cert-chain', encodeCertificateBundle(certificates));
}

async function getNextCaCert(context: ScepContext): Promise<DeviceReply> {
  const { authority, successor, message } = await context.ca.getScepNextCa(addressOf(context));
  context.exchange.authority = authority;
  context.exchange.succeed(`offered the successor, ${successor}`);
  return reply('application/x-x509-next-ca-cert', message);
}

/** Here `message` is plain text: the ca-identity of a Junos profile, or a placeholder. */
function addressOf({ route }: ScepContext): ScepAddress {
  const identity = percentDecode(route.message ?? '');
  return {
    authority: route.authority,
    identity: /^[\w-]{1,32}$/.test(identity) ? identity : undefined,
  };
}

function reply(contentType: string, body: Buffer): DeviceReply {
  return { status: 200, contentType, body };
}

// The operations by which a device learns of the CA. They carry no pkiMessage.
import type { ScepAddress, ScepAuthority } from '../../lib/contract/scep.js';
import { encodeCertificateBundle } from '../../lib/pkix/cms/bundle.js';
import { percentDecode } from '../../lib/pkix/scep/base64.js';
import type { DeviceReply } from '../../lib/runtime/front-end.js';
import { capabilities } from './algorithms.js';
import { blameUrl, type Visit } from './visit.js';

export async function getCaCaps(visit: Visit): Promise<DeviceReply> {
  const offered = capabilities((await lookUp(visit)).algorithms);
  visit.notes.succeed(`offered ${offered.join(', ')}`);
  return reply('text/plain', Buffer.from(offered.map((keyword) => `${keyword}\n`).join('')));
}

/** RFC 8894 §4.2.1: the CA certificate alone, or as NDES has it, after the two of the RA. */
export async function getCaCert(visit: Visit): Promise<DeviceReply> {
  const { raCertificates, chain } = await lookUp(visit);
  const certificates = [...raCertificates, ...chain.slice(0, 1)];
  if (raCertificates.length === 0) {
    visit.notes.succeed('sent the CA certificate', certificates);
    return reply('application/x-x509-ca-cert', Buffer.concat(certificates));
  }
  visit.notes.succeed('sent the RA and CA certificates', certificates);
  return reply('application/x-x509-ca-ra-cert', encodeCertificateBundle(certificates));
}

/** Only the drafts have it. */
export async function getCaCertChain(visit: Visit): Promise<DeviceReply> {
  const { raCertificates, chain } = await lookUp(visit);
  const certificates = [...raCertificates, ...chain];
  visit.notes.succeed('sent the CA chain', certificates);
  return reply('application/x-x509-ca-ra-cert-chain', encodeCertificateBundle(certificates));
}

export async function getNextCaCert(visit: Visit): Promise<DeviceReply> {
  // Asked first, so that a wrong path is not mistaken for an authority with no successor.
  await lookUp(visit);
  const { authority, successor, message } = await visit.ca.getScepNextCa(addressOf(visit));
  visit.notes.authority = authority;
  visit.notes.succeed(`offered the successor, ${successor}`);
  return reply('application/x-x509-next-ca-cert', message);
}

async function lookUp(visit: Visit): Promise<ScepAuthority> {
  const authority = await visit.ca.getScepAuthority(addressOf(visit)).catch(blameUrl);
  visit.notes.authority = authority.name;
  return authority;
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

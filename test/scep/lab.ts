// What the SCEP tests do with a lab, over and over.
import { once } from 'node:events';
import { connect } from 'node:net';
import type { AuthorityRequest } from '../../lib/contract/authorities.js';
import { type Lab } from '../support/lab.js';

/** An authority with a credential. `access` is what a device needs to enroll there. */
export async function addAuthority(
  lab: Lab,
  name: string,
  settings: Partial<AuthorityRequest<'createAuthority'>> = {},
) {
  const { pem } = await lab.api.createAuthority({ name, subject: `CN=${name} CA`, ...settings });
  const { secret } = await lab.api.createCredential({ name, authority: name });
  return { pem: pem!, access: { url: `${lab.url}/scep/${name}`, password: secret! } };
}

export async function addPassword(
  lab: Lab,
  name: string,
  terms: Partial<Parameters<Lab['api']['createCredential']>[0]>,
) {
  return (await lab.api.createCredential({ name, ...terms })).secret!;
}

export async function get(url: string, query: string) {
  const response = await fetch(`${url}?${query}`);
  const body = Buffer.from(await response.arrayBuffer());
  return { status: response.status, type: response.headers.get('content-type'), body };
}

/** HTTP/1.0 with no header but those given, and a target that nothing escapes. */
export async function oldHttp(lab: Lab, request: string, headers: string[] = [], body?: Buffer) {
  const { hostname, port } = new URL(lab.url);
  const socket = connect(Number(port), hostname.replace(/[[\]]/g, ''));
  const chunks: Buffer[] = [];
  socket.on('data', (chunk) => chunks.push(chunk));
  const length = body ? [`Content-Length: ${body.length}`] : [];
  socket.write([`${request} HTTP/1.0`, ...headers, ...length, '', ''].join('\r\n'));
  if (body) socket.write(body);
  await once(socket, 'close');

  const reply = Buffer.concat(chunks);
  const split = reply.indexOf('\r\n\r\n');
  return { head: reply.toString('latin1', 0, split + 2), body: reply.subarray(split + 4) };
}

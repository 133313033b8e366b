// LDAP by hand, for what no real client sends, and by ldapsearch for the rest.
import { connect } from 'node:net';
import { decodePrefix } from '../../lib/pkix/der/reader.js';
import { readInteger } from '../../lib/pkix/der/values.js';
import * as der from '../../lib/pkix/der/writer.js';
import { run } from '../support/programs.js';

export const string = (text: string) => der.octetString(Buffer.from(text));
export const message = (id: number, body: Buffer, controls?: Buffer) =>
  der.sequence(der.integer(id), body, controls);

export const UNBIND = message(9, der.element(0x42, []));
export const ANY_OBJECT = der.text('objectClass', 0x87);

export function bindBody(name = '', password = '', version = 3) {
  return der.element(0x60, [der.integer(version), string(name), der.text(password, 0x80)]);
}

export function searchBody(base: Buffer, attributes: string[], filter = ANY_OBJECT, scope = 0) {
  return der.element(0x63, [
    der.octetString(base),
    ...[scope, 0].map((value) => der.integer(value, 0x0a)),
    ...[0, 0].map((value) => der.integer(value)),
    Buffer.from('010100', 'hex'),
    filter,
    der.sequence(...attributes.map(string)),
  ]);
}

export function searchFor(dn: string, attribute = 'certificateRevocationList;binary') {
  return message(2, searchBody(Buffer.from(dn), [attribute]));
}

export function open(port: number, from?: string) {
  return connect({ host: '127.0.0.1', port, localAddress: from, noDelay: true });
}

/** Sends the bytes, closes its sending side, and reads all that comes back. */
export async function talk(port: number, bytes: Buffer, from?: string) {
  return readReplies(Buffer.concat(await open(port, from).end(bytes).toArray()));
}

/** The result codes and messages in order, and the values of all entries. */
export function readReplies(bytes: Buffer) {
  const replies = { codes: [] as number[], texts: [] as string[], values: [] as Buffer[] };
  for (let rest = bytes; rest.length > 0; rest = rest.subarray(decodePrefix(rest).end)) {
    const body = decodePrefix(rest).children()[1];
    const [first, second, third] = body.children();
    if (body.tag === 0x64) {
      const values = second.children().flatMap((attribute) => attribute.children()[1].children());
      replies.values.push(...values.map(({ content }) => content));
    } else {
      replies.codes.push(readInteger(first));
      replies.texts.push(third.content.toString());
    }
  }
  return replies;
}

/** Its exit status is the result code. LDAPNOINIT keeps it from reading the machine's settings. */
export async function ldapsearch(port: number, ...args: string[]) {
  const server = ['-x', '-H', `ldap://127.0.0.1:${port}`, '-LLL', '-o', 'ldif-wrap=no'];
  const result = await run('ldapsearch', [...server, ...args], { env: { LDAPNOINIT: '1' } });
  const valuesOf = (attribute: string) =>
    result.stdout
      .split('\n')
      .filter((line) => line.startsWith(`${attribute}:: `))
      .map((line) => Buffer.from(line.slice(attribute.length + 3), 'base64'));
  return { ...result, valuesOf };
}

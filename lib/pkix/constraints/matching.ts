import { decode } from '../der/reader.js';
import { canonicalName, isEmptyName, nameValues } from '../names.js';
import { readTaggedName, taggedName, type TaggedName } from './subtrees.js';

const HOST_NAME = /^(\*\.)?[\w-]+(\.[\w-]+)+$/;

export function altNamesOf(altNames: Buffer | undefined): TaggedName[] {
  return altNames ? decode(altNames).children().map(readTaggedName) : [];
}

/** The subject, and the email addresses in it, which RFC 5280 §4.2.1.10 constrains as well. */
export function subjectNamesOf(subject: Buffer): TaggedName[] {
  if (isEmptyName(subject)) return [];
  const emails = nameValues(subject, 'emailAddress');
  return [
    taggedName('directory', subject),
    ...emails.map((email) => taggedName('email', Buffer.from(email))),
  ];
}

/** The common names that a client could take for a host name. */
export function hostNamesOf(subject: Buffer): TaggedName[] {
  return nameValues(subject, 'CN')
    .filter((value) => HOST_NAME.test(value))
    .map((value) => taggedName('dns', Buffer.from(value)));
}

/** Without the quotation marks that Junos leaves around an email address, or a domain's last dot. */
export function tidied(name: TaggedName): TaggedName {
  if (name.type !== 'email' && name.type !== 'dns') return name;
  const text = name.content.toString('latin1').replace(/^"(.*)"$/s, '$1');
  return { ...name, content: Buffer.from(text.replace(/\.$/, ''), 'latin1') };
}

export function isWithin(name: TaggedName, subtree: TaggedName): boolean {
  if (name.tag !== subtree.tag) return false;
  if (subtree.content.length === 0) return true;
  switch (name.type) {
    case 'dns':
      return isInDomain(lowerCase(name), lowerCase(subtree));
    case 'email':
      return isMailboxIn(lowerCase(name), lowerCase(subtree));
    case 'uri':
      return isHostIn(hostOfUri(lowerCase(name)), lowerCase(subtree));
    case 'ip':
      return isInNetwork(name.content, subtree.content);
    case 'directory':
      return isBelow(canonicalName(name.content), canonicalName(subtree.content));
    case 'other':
      return false;
  }
}

/** Whether any reading of the name lies in the subtree: the test for one that is excluded. */
export function mayBeWithin(name: TaggedName, subtree: TaggedName): boolean {
  if (name.tag !== subtree.tag) return false;
  if (name.type === 'other' || isWithin(tidied(name), subtree)) return true;
  const wildcardThatCoversIt = lowerCase(subtree).replace(/^[^.]+/, '*');
  return name.type === 'dns' && lowerCase(tidied(name)) === wildcardThatCoversIt;
}

/** Whether some name lies in both subtrees. */
export function overlap(a: TaggedName, b: TaggedName): boolean {
  return isWithin(memberOf(a), b) || isWithin(memberOf(b), a);
}

/** Some name at the top of a subtree. */
function memberOf(subtree: TaggedName): TaggedName {
  const { type, content } = subtree;
  if (type === 'directory' || type === 'other') return subtree;
  if (type === 'ip') return { ...subtree, content: content.subarray(0, content.length / 2) };
  let text = lowerCase(subtree).replace(/^\./, '*.');
  if (type === 'uri') text = `any://${text}`;
  if (type === 'email' && !text.includes('@')) text = `*@${text}`;
  return { ...subtree, content: Buffer.from(text, 'latin1') };
}

function lowerCase({ content }: TaggedName): string {
  return content.toString('latin1').toLowerCase();
}

/** `example.net` is that host and all below it; `.example.net` is only those below. */
function isInDomain(host: string, base: string): boolean {
  return host === base || host.endsWith(base.startsWith('.') ? base : `.${base}`);
}

/** For mail and URIs, `example.net` is that host alone. */
function isHostIn(host: string, base: string): boolean {
  return base.startsWith('.') ? host.endsWith(base) : host === base;
}

function isMailboxIn(mailbox: string, base: string): boolean {
  if (base.includes('@')) return mailbox === base;
  return mailbox.includes('@') && isHostIn(mailbox.slice(mailbox.lastIndexOf('@') + 1), base);
}

function hostOfUri(uri: string): string {
  return /^[a-z][a-z0-9+.-]*:\/\/(?:[^/?#]*@)?([^/?#:]*)/.exec(uri)?.[1] ?? '';
}

function isInNetwork(address: Buffer, network: Buffer): boolean {
  if (network.length !== 2 * address.length) return false;
  return address.every((byte, index) => {
    const mask = network.readUInt8(address.length + index);
    return (byte & mask) === (network.readUInt8(index) & mask);
  });
}

function isBelow(name: string, base: string): boolean {
  return base === '' || name === base || name.startsWith(`${base},`);
}

// Finds the ASN.1 in a stored request or reply, however it travelled.
import type { ExchangeMessage } from '../../lib/contract/exchanges.js';
import { Tag } from '../../lib/pkix/der/tags.js';
import { MOST_ESCAPINGS, percentDecode } from '../../lib/pkix/scep/base64.js';
import { problemsIn, readTree, type Asn1Node } from './tree.js';

const TEXT = /^[\t\r\n\x20-\x7e]*$/;
const PEM_LINE = /-{5}(BEGIN|END)[^-]*-{5}/g;
const NOT_BASE64 = /[^\w+/=-]/;
/** A SEQUENCE in base64 that starts a segment, and is too long to be an authority's name. */
const MESSAGE_IN_PATH = /\/(?=M[A-I][\w+/-]{40})/;

export interface MessageAsn1 {
  /** How it travelled. Offsets count in the decoded bytes. */
  encoding?: 'binary' | 'base64' | 'PEM' | 'base64 in the path';
  tree: Asn1Node[];
  /** Each is also on its node. */
  problems: { offset: number; problem: string }[];
  /** Why there is no tree, or why it may be short. */
  note?: string;
}

export function asn1Of({ startLine, bytes, withheld }: ExchangeMessage): MessageAsn1 {
  if (withheld) return none(`The bytes are withheld. ${withheld}`);
  if (!bytes) return fromPath(startLine) ?? none('There is no body.');
  const text = bytes.toString('latin1');
  if (!TEXT.test(text)) return read(bytes, 'binary');
  const encoding = text.includes('-----BEGIN') ? 'PEM' : 'base64';
  return fromBase64(text, encoding) ?? none('The body is text, and holds no ASN.1.');
}

/** An OCSP request by GET (RFC 6960 appendix A). Its base64 may have slashes of its own. */
function fromPath(startLine: string): MessageAsn1 | undefined {
  const [, target = ''] = /^(?:GET|HEAD) ([^?]*)/.exec(startLine) ?? [];
  const path = percentDecode(target, MOST_ESCAPINGS);
  const start = path.search(MESSAGE_IN_PATH);
  if (start === -1) return undefined;
  const message = path.slice(start + 1);
  const found = fromBase64(message, 'base64 in the path');
  // A slash at the end is either a digit of the message, or was added after it.
  const isSuspect = message.endsWith('/') && found?.problems.length !== 0;
  return isSuspect ? fromBase64(message.slice(0, -1), 'base64 in the path') : found;
}

/** Unlike the front ends, it takes what comes before a stray character. */
function fromBase64(text: string, encoding: MessageAsn1['encoding']): MessageAsn1 | undefined {
  const digits = percentDecode(text, MOST_ESCAPINGS)
    .replace(PEM_LINE, '')
    .replace(/[\t\r\n]/g, '')
    .replaceAll(' ', '+');
  const stray = digits.search(NOT_BASE64);
  const bytes = Buffer.from(stray === -1 ? digits : digits.slice(0, stray), 'base64');
  if (bytes[0] !== Tag.sequence) return undefined;
  const note = stray === -1 ? undefined : `The base64 breaks off at character ${stray + 1}.`;
  return { ...read(bytes, encoding), note };
}

function read(bytes: Buffer, encoding: MessageAsn1['encoding']): MessageAsn1 {
  const tree = readTree(bytes);
  return { encoding, tree, problems: problemsIn(tree) };
}

function none(note: string): MessageAsn1 {
  return { tree: [], problems: [], note };
}

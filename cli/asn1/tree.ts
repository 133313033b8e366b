// Reads BER as a tree, as far as it can be read. asn1js decodes each tag, length and value, so this
// is a second opinion beside our own codec. Its whole-message parser gives nothing past a mistake,
// which is why the walk from one element to the next is done here.
import { BaseBlock } from 'asn1js';
import { describeValue, isUniversal, typeOf, Universal, type Tag } from './values.js';

/** Real messages nest about 20 deep. */
export const DEEPEST = 64;
/** A hash or a nonce is no longer, and may begin like a SEQUENCE by chance. */
const LONGEST_RANDOM_VALUE = 64;
const END_OF_CONTENTS = Buffer.alloc(2);

export interface Asn1Node {
  offset: number;
  /** Such as SEQUENCE or [0]. It is `unreadable` for bytes that begin with no tag and length. */
  type: string;
  headerLength: number;
  /** As the element declares it. Absent in BER's indefinite form. */
  length?: number;
  value?: string;
  /** Of a well-known object identifier. */
  name?: string;
  children?: Asn1Node[];
  /** The encoding inside a string. If the string is in pieces, offsets count from their start. */
  contains?: Asn1Node;
  problem?: string;
}

/** Where an element is read. */
interface Place {
  /** They end where the enclosing element does. */
  bytes: Buffer;
  depth: number;
  /** Set inside a string that is sent in pieces, and collects their content. */
  pieces?: Buffer[];
}

interface Header {
  tag: Tag;
  headerLength: number;
  length: number | undefined;
}

/** Usually one node. Any more are bytes that follow the message. */
export function readTree(bytes: Buffer): Asn1Node[] {
  const { nodes } = readElements({ bytes, depth: 0 }, 0, false);
  const [, trailing] = nodes;
  if (trailing) trailing.problem ??= 'This follows the end of the message.';
  return nodes;
}

export function problemsIn(nodes: readonly Asn1Node[]): { offset: number; problem: string }[] {
  return nodes.flatMap(({ offset, problem, children = [], contains }) => [
    ...(problem ? [{ offset, problem }] : []),
    ...problemsIn(contains ? [...children, contains] : children),
  ]);
}

/** `end` is undefined if an end-of-contents marker was wanted, and none came. */
function readElements(
  place: Place,
  start: number,
  isIndefinite: boolean,
): { nodes: Asn1Node[]; end: number | undefined } {
  const nodes: Asn1Node[] = [];
  let offset = start;
  while (offset < place.bytes.length) {
    const next = offset + END_OF_CONTENTS.length;
    if (isIndefinite && place.bytes.subarray(offset, next).equals(END_OF_CONTENTS)) {
      return { nodes, end: next };
    }
    const { node, end } = readElement(place, offset);
    nodes.push(node);
    offset = end;
  }
  return { nodes, end: isIndefinite ? undefined : offset };
}

function readElement(place: Place, offset: number): { node: Asn1Node; end: number } {
  const { bytes, depth } = place;
  const header = depth < DEEPEST ? readHeader(bytes, offset) : `It is over ${DEEPEST} levels deep.`;
  if (typeof header === 'string') {
    const rest = bytes.subarray(offset);
    const node = { offset, type: 'unreadable', headerLength: 0, length: rest.length };
    return { node: { ...node, value: rest.toString('hex'), problem: header }, end: bytes.length };
  }

  const { tag, headerLength, length } = header;
  const node: Asn1Node = { offset, type: typeOf(tag), headerLength, length };
  const start = offset + headerLength;
  const room = bytes.length - start;
  if (length !== undefined && length > room) {
    node.problem = `It declares ${length} bytes, but only ${room} follow.`;
  }
  const inside = { ...place, bytes: bytes.subarray(0, start + (length ?? room)), depth: depth + 1 };
  if (tag.isConstructed) return { node, end: readConstructed(node, tag, inside) };
  readPrimitive(node, tag, inside);
  return { node, end: inside.bytes.length };
}

/** Returns what is wrong, if it cannot be read. */
function readHeader(bytes: Buffer, offset: number): Header | string {
  const { idBlock: tag, lenBlock } = new BaseBlock();
  const afterTag = tag.fromBER(bytes, offset, bytes.length - offset);
  if (afterTag === -1) return `Its tag cannot be read: ${tag.error}.`;
  if (afterTag === bytes.length) return 'It ends before its length.';
  const afterLength = lenBlock.fromBER(bytes, afterTag, bytes.length - afterTag);
  if (afterLength === -1) return `Its length cannot be read: ${lenBlock.error}.`;
  const length = lenBlock.isIndefiniteForm ? undefined : lenBlock.length;
  if (length === undefined && !tag.isConstructed) return 'It is primitive, but has no length.';
  return { tag, headerLength: afterLength - offset, length };
}

/** Fills in the node's children, and returns where it ends. */
function readConstructed(node: Asn1Node, tag: Tag, inside: Place): number {
  const pieces = isUniversal(tag, Universal.octetString) ? (inside.pieces ?? []) : undefined;
  const start = node.offset + node.headerLength;
  const { nodes, end } = readElements({ ...inside, pieces }, start, node.length === undefined);
  node.children = nodes;
  if (end === undefined) node.problem = 'Its end-of-contents marker is missing.';
  if (pieces && !inside.pieces) {
    const isCutShort = node.problem !== undefined;
    node.contains = readContained(
      { bytes: Buffer.concat(pieces), depth: inside.depth },
      0,
      isCutShort,
    );
  }
  return end ?? inside.bytes.length;
}

function readPrimitive(node: Asn1Node, tag: Tag, inside: Place): void {
  const start = node.offset + node.headerLength;
  const content = inside.bytes.subarray(start);
  const isCutShort = node.problem !== undefined;
  if (inside.pieces) {
    inside.pieces.push(content);
  } else if (isUniversal(tag, Universal.octetString)) {
    node.contains = readContained(inside, start, isCutShort);
  } else if (isUniversal(tag, Universal.bitString) && content[0] === 0) {
    node.contains = readContained(inside, start + 1, isCutShort);
  }
  // A short string keeps its value too, since it may look like an encoding only by chance.
  if (node.contains && content.length > LONGEST_RANDOM_VALUE) return;
  if (isCutShort) node.value = content.toString('hex');
  else Object.assign(node, describeValue(tag, inside.bytes.subarray(node.offset), content));
}

/** The one element that a string holds, if it holds one and not just any bytes. */
function readContained(place: Place, start: number, isCutShort: boolean): Asn1Node | undefined {
  const size = place.bytes.length - start;
  if (size === 0) return undefined;
  const { node, end } = readElement(place, start);
  if (end !== place.bytes.length || node.type.startsWith('[')) return undefined;
  if (problemsIn([node]).length === 0) return node;
  // A broken one is shown if chance cannot explain it: a long SEQUENCE, as long as its string.
  const isLongSequence = node.type === 'SEQUENCE' && size > LONGEST_RANDOM_VALUE;
  return isLongSequence && (isCutShort || !node.problem) ? node : undefined;
}

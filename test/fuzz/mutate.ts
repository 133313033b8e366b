// Damage to bytes, and to DER that keeps the lengths around it right.
import { decode, type Element } from '../../lib/pkix/der/reader.js';
import { CONSTRUCTED, Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';
import type { Dice } from './dice.js';
import { CONTENTS, LENGTHS, OIDS, TAGS } from './dictionary.js';

const NOTHING = Buffer.alloc(0);

type ByteEdit = (before: Buffer, after: Buffer, dice: Dice) => Buffer[];

const BYTE_EDITS: ByteEdit[] = [
  (before, after, dice) => [before, Buffer.of(after[0] ^ (1 << dice.below(8))), after.subarray(1)],
  (before, after, dice) => [before, dice.bytes(1), after.subarray(1)],
  (before, after, dice) => [before, Buffer.of(dice.pick([0, 0x80, 0x84, 0xff])), after.subarray(1)],
  (before, after, dice) => [before, dice.pick(CONTENTS), after],
  (before, after, dice) => [before, after.subarray(1 + dice.below(16))],
  (before, after, dice) => [before, after.subarray(0, 1 + dice.below(32)), after],
  (before) => [before],
];

export function mutateBytes(bytes: Buffer, dice: Dice) {
  const at = dice.below(bytes.length);
  return Buffer.concat(dice.pick(BYTE_EDITS)(bytes.subarray(0, at), bytes.subarray(at), dice));
}

interface Node {
  element: Element;
  /** A BIT STRING's count of unused bits, where the children come after it. */
  prefix: Buffer;
  children: Node[];
  parent?: Node;
}

/** Every element, with those that an OCTET STRING or BIT STRING wraps, such as an extension's. */
function nodesOf(element: Element, nodes: Node[] = [], parent?: Node) {
  const prefix = element.content.subarray(0, element.tag === Tag.bitString ? 1 : 0);
  const node: Node = { element, prefix, children: [], parent };
  nodes.push(node);
  parent?.children.push(node);
  for (const child of childrenOf(element, prefix.length)) nodesOf(child, nodes, node);
  return nodes;
}

function childrenOf(element: Element, skipped: number) {
  const mayWrap = element.tag === Tag.octetString || element.tag === Tag.bitString;
  try {
    if (element.isConstructed) return element.children();
    const wrapped = element.content.subarray(skipped);
    return mayWrap && wrapped[0] === Tag.sequence ? [decode(wrapped)] : [];
  } catch {
    return [];
  }
}

function replace(node: Node, bytes: Buffer): Buffer {
  const { parent } = node;
  if (!parent) return bytes;
  const parts = parent.children.map((child) => (child === node ? bytes : child.element.bytes));
  return replace(parent, der.element(parent.element.tag, [parent.prefix, ...parts]));
}

function nested(bytes: Buffer, depth: number): Buffer {
  return depth === 0 ? bytes : nested(der.sequence(bytes), depth - 1);
}

function withLongLength({ tag, content }: Element, length: number) {
  const header = Buffer.of(tag, 0x84, 0, 0, 0, 0);
  header.writeUInt32BE(length, 2);
  return Buffer.concat([header, content]);
}

function inPieces({ tag, content }: Element, at: number) {
  const pieces = [content.subarray(0, at), content.subarray(at)].map(der.octetString);
  return der.element(tag | CONSTRUCTED, pieces);
}

/** As many as fit in a request. */
function repeated({ bytes }: Element, count: number) {
  return Buffer.concat(Array(Math.min(count, Math.ceil(20_000 / bytes.length))).fill(bytes));
}

type ElementEdit = (element: Element, dice: Dice, other: Element) => Buffer;

const ELEMENT_EDITS: ElementEdit[] = [
  () => NOTHING,
  ({ tag }) => der.element(tag, []),
  ({ content }) => content,
  ({ content }, dice) => der.element(dice.pick(TAGS), [content]),
  (_, dice) => der.element(dice.pick(TAGS), [dice.pick(CONTENTS)]),
  ({ tag }, dice) => der.element(tag, [dice.pick(tag === Tag.oid ? OIDS : CONTENTS)]),
  ({ tag }, dice) => der.element(tag, [dice.pick(tag === Tag.oid ? OIDS : CONTENTS)]),
  ({ tag }, dice) => der.element(tag, [dice.bytes(dice.pick(LENGTHS))]),
  ({ tag }, dice) => der.element(tag, [Buffer.alloc(dice.pick(LENGTHS), dice.pick([...'a .0']))]),
  ({ tag, content }, dice) => der.element(tag, [mutateBytes(content, dice)]),
  ({ tag, content }, dice) => der.element(tag, [mutateBytes(content, dice)]),
  (_, __, other) => other.bytes,
  ({ bytes }, _, other) => Buffer.concat([other.bytes, bytes]),
  ({ bytes }, _, other) => Buffer.concat([bytes, other.bytes]),
  (element, dice) => repeated(element, dice.pick([2, 2, 2, 3, 17, 101, 1001])),
  ({ bytes }, dice) => nested(bytes, dice.pick([1, 2, 20, 40])),
  ({ tag, content }) => Buffer.concat([Buffer.of(tag, 0x80), content, Buffer.of(0, 0)]),
  (element, dice) => withLongLength(element, dice.pick([element.content.length, 0, 2 ** 32 - 1])),
  (element, dice) => inPieces(element, dice.below(element.content.length)),
];

function mutateStructure(bytes: Buffer, dice: Dice) {
  let root: Element;
  try {
    root = decode(bytes);
  } catch {
    return mutateBytes(bytes, dice);
  }
  const nodes = nodesOf(root);
  const node = dice.pick(nodes);
  return replace(node, dice.pick(ELEMENT_EDITS)(node.element, dice, dice.pick(nodes).element));
}

/** One to three edits. The result always differs from what was given. */
export function mutate(original: Buffer, dice: Dice) {
  let bytes = original;
  for (let edits = dice.pick([1, 1, 1, 2, 3]); edits > 0 || bytes.equals(original); edits--) {
    bytes = dice.oneIn(4) ? mutateBytes(bytes, dice) : mutateStructure(bytes, dice);
  }
  return bytes;
}

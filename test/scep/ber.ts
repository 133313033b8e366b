import { decode, type Element } from '../../lib/pkix/der/reader.js';
import { CONSTRUCTED, contextTag, primitiveTag, Tag } from '../../lib/pkix/der/tags.js';
import * as der from '../../lib/pkix/der/writer.js';

/** ContentInfo, [0], SignedData, its content, [0], OCTET STRING. An envelope is shallower. */
const DEPTH_OF_CONTENT = 5;

/** A CMS message as a streaming encoder writes it: no lengths, and its content in pieces. */
export function asBer(message: Buffer, pieceSize = 100) {
  function rewrite(element: Element, depth: number): Buffer {
    if (element.tag === Tag.octetString || element.tag === primitiveTag(0)) {
      return depth < 4 ? element.bytes : indefinite(element.tag, piecesOf(element.content));
    }
    const isCertificateList = depth === 3 && element.tag === contextTag(0);
    const isAlgorithm = depth === 4 && element.tag === Tag.sequence;
    const isKept = isCertificateList || isAlgorithm || element.tag === Tag.set;
    if (!element.isConstructed || isKept || depth === DEPTH_OF_CONTENT) return element.bytes;
    const children = element.children().map((child) => rewrite(child, depth + 1));
    return indefinite(element.tag, children);
  }

  function piecesOf(content: Buffer) {
    return Array.from({ length: Math.ceil(content.length / pieceSize) }, (_, index) =>
      der.octetString(content.subarray(index * pieceSize, (index + 1) * pieceSize)),
    );
  }

  return rewrite(decode(message), 0);
}

function indefinite(tag: number, parts: Buffer[]) {
  return Buffer.concat([Buffer.of(tag | CONSTRUCTED, 0x80), ...parts, Buffer.alloc(2)]);
}

/** The same structure with one element changed, found by its index at each level. */
export function edited(bytes: Buffer, path: number[], edit: (old: Element) => der.Part): Buffer {
  function rewrite(element: Element, [index, ...rest]: number[]): der.Part {
    if (index === undefined) return edit(element);
    const children = element.children();
    const target = children.at(index);
    const parts = children.map((child) => (child === target ? rewrite(child, rest) : child.bytes));
    return der.element(element.tag, parts);
  }
  return rewrite(decode(bytes), path) as Buffer;
}

/** Paths for `edited`, in a SignedData. */
export const SIGNED = {
  content: [1, 0, 2, 1, 0],
  certificates: [1, 0, 3],
  signerId: [1, 0, -1, 0, 1],
  digest: [1, 0, -1, 0, 2],
  attributes: [1, 0, -1, 0, 3],
  signatureAlgorithm: [1, 0, -1, 0, 4],
  signature: [1, 0, -1, 0, 5],
};

/** Paths for `edited`, in an EnvelopedData. */
export const ENVELOPED = {
  recipients: [1, 0, 1],
  encryptedKey: [1, 0, 1, 0, 3],
  cipher: [1, 0, 2, 1, 0],
  ciphertext: [1, 0, 2, 2],
};

/** For `edited`: the same element with one bit changed. */
export function flipBit(offset = -1) {
  return ({ tag, content }: Element) => {
    const changed = Buffer.from(content);
    changed[offset < 0 ? changed.length + offset : offset] ^= 1;
    return der.element(tag, [changed]);
  };
}

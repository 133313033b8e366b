import type { MessageAsn1 } from '../asn1/message.js';
import type { Asn1Node } from '../asn1/tree.js';

/** A SHA-256 hash fits. `--json` has every value whole. */
const LONGEST_HEX = 64;
const LONGEST_TEXT = 200;
const OFFSET_WIDTH = 5;
const INDENT = '  ';

/** One line for each element: its offset, type, length and value. */
export function asn1Lines({ encoding, tree, note }: MessageAsn1): string[] {
  const remarks = [encoding && encoding !== 'binary' && `Decoded from ${encoding}.`, note];
  return [
    ...remarks.filter((remark) => typeof remark === 'string'),
    ...tree.flatMap((node) => nodeLines(node, '')),
  ];
}

function nodeLines(node: Asn1Node, indent: string): string[] {
  const { offset, type, length, value, name, children = [], contains, problem } = node;
  const words = [
    `${type} (${length ?? 'indefinite'})`,
    value && shortened(value),
    name,
    contains && 'containing:',
  ];
  const margin = `${String(offset).padStart(OFFSET_WIDTH)}  ${indent}`;
  const below = contains ? [...children, contains] : children;
  return [
    margin + words.filter(Boolean).join(' '),
    ...(problem ? [`${' '.repeat(margin.length)}^ Broken at byte ${offset}. ${problem}`] : []),
    ...below.flatMap((each) => nodeLines(each, indent + INDENT)),
  ];
}

function shortened(value: string): string {
  const longest = value.startsWith('"') ? LONGEST_TEXT : LONGEST_HEX;
  return value.length > longest ? `${value.slice(0, longest)}…` : value;
}

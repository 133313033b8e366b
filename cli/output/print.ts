import { printable } from '../../lib/runtime/log.js';
import { printLines, type Output } from '../terminal.js';

/** Each element is one line: a line break inside it is spelled out, like any control character. */
export function show(output: Output, lines: readonly string[]): void {
  printLines(output, lines.map(printable));
}

/** Bytes become base64, as in REST. What `show` then spells out is still the same JSON. */
export function jsonLines(value: object, indent = 0): string[] {
  function bytesAsBase64(this: Record<string, unknown>, key: string, converted: unknown): unknown {
    const original = this[key];
    return Buffer.isBuffer(original) ? original.toString('base64') : converted;
  }
  return JSON.stringify(value, bytesAsBase64, indent).split('\n');
}

/** For text whose line breaks are our own, such as PEM. */
export function linesOf(text: string): string[] {
  return text.trimEnd().split('\n');
}

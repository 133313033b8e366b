// Writes the XML of JUnit files, as lines.
import { printable } from '../runtime/log.js';

export function xmlDocument(root: string[]): string {
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...root, ''].join('\n');
}

/** `content` is XML already: other elements, or lines that went through `escape`. */
export function element(name: string, attributes: object, content: string[] = []): string[] {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escape(value)}"`);
  const opening = `<${name}${pairs.join('')}`;
  if (content.length === 0) return [`${opening}/>`];
  return [`${opening}>`, ...content.map((line) => `  ${line}`), `</${name}>`];
}

/**
 * Text for XML or HTML. XML 1.0 cannot hold a control character, half a surrogate pair, U+FFFE or
 * U+FFFF, even as a reference.
 */
export function escape(value: unknown): string {
  return printable(String(value))
    .replace(/[\ufffe\uffff\p{Cs}]/gu, '\ufffd')
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function seconds(count: number): string {
  return count.toFixed(3);
}

// Search filters (RFC 4511 §4.5.1.7).
import { PkilabError } from '../base/errors.js';
import { malformed, type Element } from '../pkix/der/reader.js';
import { contextTag, primitiveTag } from '../pkix/der/tags.js';
import { readOctets } from '../pkix/der/values.js';
import { foldValue } from './dn.js';

/** The values of an entry's attribute, which is named in lower case. Undefined if it has none. */
export type ValuesOf = (type: string) => readonly string[] | undefined;

/** Undefined is LDAP's third truth value, for a test that cannot be made. */
export type Filter = (valuesOf: ValuesOf) => boolean | undefined;

const AND = contextTag(0);
const OR = contextTag(1);
const NOT = contextTag(2);
const EQUAL = contextTag(3);
const SUBSTRINGS = contextTag(4);
const PRESENT = primitiveTag(7);
const APPROXIMATE = contextTag(8);
/** Greater or equal, less or equal, and extensible. */
const UNDECIDED = [contextTag(5), contextTag(6), contextTag(9)];

const INITIAL = primitiveTag(0);
const FINAL = primitiveTag(2);
/** At all depths together, since each is tried on every entry. */
const MOST_PARTS = 100;

/** An attribute's type without its options, such as ;binary. */
export function attributeType(description: string): string {
  return description.replace(/;.*/s, '').toLowerCase();
}

export function readFilter(element: Element): Filter {
  const parts = [element];
  for (const part of parts) {
    if ([AND, OR, NOT].includes(part.tag)) parts.push(...part.children(MOST_PARTS));
    if (parts.length > MOST_PARTS) throw new PkilabError('tooLarge', 'The filter is too long.');
  }
  return readPart(element);
}

function readPart(element: Element): Filter {
  const { tag } = element;
  if (tag === AND || tag === OR) {
    const parts = element.children().map(readPart);
    const decisive = tag === OR;
    return (valuesOf) => {
      const results = parts.map((part) => part(valuesOf));
      if (results.includes(decisive)) return decisive;
      return results.includes(undefined) ? undefined : !decisive;
    };
  }
  if (tag === NOT) {
    const inner = readPart(element.inner());
    return (valuesOf) => {
      const result = inner(valuesOf);
      return result === undefined ? undefined : !result;
    };
  }
  if (tag === PRESENT) {
    const type = attributeType(element.content.toString());
    return (valuesOf) => valuesOf(type) !== undefined;
  }
  if (tag === EQUAL || tag === APPROXIMATE || tag === SUBSTRINGS) return readAssertion(element);
  if (UNDECIDED.includes(tag)) return () => undefined;
  throw malformed('Expected a search filter.');
}

function readAssertion(element: Element): Filter {
  const fields = element.fields('a filter', element.tag);
  const type = attributeType(readOctets(fields.next('the attribute')).toString());
  const asserted = fields.next('the value');
  const matches = element.tag === SUBSTRINGS ? readSubstrings(asserted) : readEquality(asserted);
  return (valuesOf) => valuesOf(type)?.some((value) => matches(foldValue(value))) ?? false;
}

function readEquality(element: Element): (value: string) => boolean {
  const wanted = foldValue(readOctets(element).toString());
  return (value) => value === wanted;
}

function readSubstrings(element: Element): (value: string) => boolean {
  const pieces = element
    .children(MOST_PARTS)
    .map(({ tag, content }) => ({ tag, text: content.toString().toLowerCase() }));
  return (value) => {
    let from = 0;
    return pieces.every(({ tag, text }) => {
      const at = tag === FINAL ? value.length - text.length : value.indexOf(text, from);
      const isInPlace = at >= from && value.startsWith(text, at) && (tag !== INITIAL || at === 0);
      from = at + text.length;
      return isInPlace;
    });
  };
}

// What the parsers of flags are built from.
import { InvalidArgumentError } from 'commander';
import { explain, toPkilabError } from '../lib/base/errors.js';

export type Parser<Value> = (text: string, before: Value) => Value;

export function asUsage<Value>(parse: Parser<Value>): Parser<Value> {
  return (text, before) => {
    try {
      return parse(text, before);
    } catch (error) {
      if (error instanceof InvalidArgumentError) throw error;
      throw new InvalidArgumentError(explain(toPkilabError(error)));
    }
  };
}

export function listOf<Value>(parse: (text: string) => Value): Parser<Value[] | undefined> {
  return (text, before = []) => [...before, parse(text)];
}

/** Keeps the text, and turns what `check` throws into wrong usage. */
export function checkedBy(check: (text: string) => unknown): Parser<string> {
  return asUsage((text) => {
    check(text);
    return text;
  });
}

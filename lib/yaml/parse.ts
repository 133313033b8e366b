import {
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type Document,
  type YAMLError,
} from 'yaml';
import type { Mistakes } from './mistakes.js';

/** Enough for every entry to merge in shared settings, and far too few for an expansion bomb. */
const MOST_ALIASES = 20_000;

const QUOTE_IT = 'If it is part of a value, put the value in quotation marks.';

/** In place of the parser's words, where those are unclear or may quote a secret. */
const PROBLEMS: Partial<Record<YAMLError['code'], string>> = {
  BAD_SCALAR_START: `YAML reserves the character that this begins with. ${QUOTE_IT}`,
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation here, and quote a value that has ": " in it.',
  DUPLICATE_KEY: 'This key is given twice.',
  MULTIPLE_DOCS: 'The file must be one YAML document. Remove this "---".',
  TAB_AS_INDENT: 'Indent with spaces: YAML does not allow tabs.',
  TAG_RESOLVE_FAILED: `"!" begins a YAML tag. ${QUOTE_IT}`,
  UNEXPECTED_TOKEN: `YAML does not expect this here. Check the indentation. ${QUOTE_IT}`,
};

export type Path = readonly PropertyKey[];

export interface ParsedYaml {
  /** Maps, arrays and strings. YAML guesses no type, so `0012` and `1.20` stay as they are. */
  root: unknown;
  lineOf: (path: Path) => number;
}

export function parseYaml(content: string, mistakes: Mistakes): ParsedYaml {
  const text = content.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n');
  checkCharacters(text, mistakes);
  mistakes.throwIfAny();

  const lineCounter = new LineCounter();
  const lineAt = (offset = 0) => lineCounter.linePos(offset).line;
  const options = { schema: 'failsafe', merge: true, prettyErrors: false, lineCounter };
  const document = parseDocument(text, options);
  // What follows a first mistake of syntax is mostly its echo.
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) {
    mistakes.add(lineAt(problem.pos[0]), PROBLEMS[problem.code] ?? `${problem.message}.`);
  }
  for (const offset of danglingAliases(document)) {
    mistakes.add(lineAt(offset), `"*" refers to a YAML anchor, and there is none. ${QUOTE_IT}`);
  }
  mistakes.throwIfAny();

  try {
    const root: unknown = document.toJS({ mapAsMap: true, maxAliasCount: MOST_ALIASES });
    return { root, lineOf: (path) => lineAt(offsetOf(document.contents, path)) };
  } catch (error) {
    mistakes.add(1, `Its anchors and aliases cannot be expanded: ${(error as Error).message}.`);
    throw mistakes.toError();
  }
}

/** A comment may hold anything, but a value that was misread must not reach a certificate. */
function checkCharacters(text: string, mistakes: Mistakes): void {
  for (const [index, whole] of text.split('\n').entries()) {
    const line = whole.replace(/(^|\s)#[^"']*$|^\s*#.*/, '');
    if (/[\ufffd\0]/.test(line)) {
      mistakes.add(index + 1, 'This line is not UTF-8. Save the file as UTF-8.');
    } else if (/[\u00a0\u2000-\u200b\u202f\ufeff]|^[ -]*([\w-]+: *)?\u3000/.test(line)) {
      mistakes.add(index + 1, 'This line has a no-break or invisible space. Type it again.');
    } else if (/[-:[,] +[“”„‘’]|\[[“”„‘’]/.test(line.replace(/["'].*/, ''))) {
      mistakes.add(index + 1, 'Use straight quotation marks, not curly ones.');
    }
  }
}

function danglingAliases(document: Document): number[] {
  const anchors = new Set<string | undefined>();
  const offsets: number[] = [];
  visit(document, {
    Value: (_, node) => void anchors.add(node.anchor),
    Alias(_, { source, range }) {
      if (!anchors.has(source)) offsets.push(range?.[0] ?? 0);
    },
  });
  return offsets;
}

/** Follows the path as far as the text does, which ends at an alias or a merged key. */
function offsetOf(node: unknown, [step, ...rest]: Path): number | undefined {
  const startOf = (each: unknown) => (isNode(each) ? each.range?.[0] : undefined);
  if (isSeq(node) && typeof step === 'number') {
    return offsetOf(node.items[step], rest) ?? startOf(node.items[step]);
  }
  if (!isMap(node)) return undefined;
  const pair = node.items.find(({ key }) => isScalar(key) && key.value === step);
  return pair && (offsetOf(pair.value, rest) ?? startOf(pair.key));
}

import { Option } from 'commander';
import { readPages } from '../../lib/client/pages.js';
import { table, type Columns } from '../output/layout.js';
import type { Context } from './context.js';
import { positiveNumber } from './field-flags.js';
import { call, verb } from './verb.js';
import type { OperationName, Request, Response, Verb, VerbSpec } from './verb.js';

const USUAL_LIMIT = 100;

type Page<Name extends OperationName> = Response<Name> & { nextPageToken: string };
type Plural<Name extends OperationName> = Exclude<keyof Response<Name>, 'nextPageToken'> & string;
type Row<Name extends OperationName> = Response<Name>[Plural<Name>] extends (infer Each)[]
  ? Each
  : never;

interface ListFlags {
  limit?: number;
  all?: boolean;
  csv?: boolean;
}

interface ListSpec<Name extends OperationName, Flags> extends Pick<
  VerbSpec<Name, ListFlags & Flags>,
  'summary' | 'examples' | 'help' | 'covers' | 'prepare' | 'omit' | 'options'
> {
  usage?: string;
  /** The field of the reply that holds the rows. */
  plural: Plural<Name>;
  columns: Columns<Row<Name>>;
  /** Puts the rows in the order for people. */
  arrange?(rows: Row<Name>[]): Row<Name>[];
  /** The rows as a file, for `--csv`. */
  csv?: (rows: Row<Name>[]) => string;
  /** Throws if it is a mistake that the list is empty. */
  checkEmpty?(request: Request<Name>, context: Context): Promise<void>;
  /** What to say in place of an empty table. */
  none: string;
}

/** A table of an operation that answers in pages. */
export function listVerb<Name extends OperationName, Flags = object>(
  name: Name,
  spec: ListSpec<Name, Flags>,
): Verb {
  const csvOption = new Option('--csv', 'print every one as CSV, for a spreadsheet').conflicts(
    'json',
  );
  return verb<Name, ListFlags & Flags>(name, {
    usage: 'list',
    ...spec,
    omit: ['pageSize', ...(spec.omit ?? [])],
    options: [
      ...(spec.options ?? []),
      ...(spec.csv ? [csvOption] : []),
      new Option('--limit <n>', `the most to list (default: ${USUAL_LIMIT})`).argParser(
        positiveNumber,
      ),
      new Option('--all', 'list every one').conflicts('limit'),
    ],
    async run(request, context) {
      const { all, csv, limit = all || csv ? Infinity : USUAL_LIMIT, json } = context.flags;
      const { rows, nextPageToken } = await readPages(
        (page) => call(context, name, { ...request, ...page }) as Promise<Page<Name>>,
        (page) => page[spec.plural] as Row<Name>[],
        { limit, pageToken: (request as { pageToken?: string }).pageToken },
      );
      if (rows.length === 0) await spec.checkEmpty?.(request, context);
      const lines = rows.length > 0 ? table(spec.arrange?.(rows) ?? rows, spec.columns) : [];
      if (csv && spec.csv) context.terminal.stdout.write(spec.csv(rows));
      else context.answer({ [spec.plural]: rows, nextPageToken }, lines);
      if (json) return;
      if (rows.length === 0) context.note(spec.none);
      if (nextPageToken) context.note('There are more: add --all, or raise --limit.');
    },
  });
}

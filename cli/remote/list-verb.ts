import { Option } from 'commander';
import { readPages } from '../../lib/client/pages.js';
import { table, type Columns } from '../output/layout.js';
import { positiveNumber } from './field-flags.js';
import { call, verb } from './verb.js';
import type { OperationName, Response, Verb, VerbSpec } from './verb.js';

const USUAL_LIMIT = 100;

type Page<Name extends OperationName> = Response<Name> & { nextPageToken: string };
type Plural<Name extends OperationName> = Exclude<keyof Response<Name>, 'nextPageToken'> & string;
type Row<Name extends OperationName> = Response<Name>[Plural<Name>] extends (infer Each)[]
  ? Each
  : never;

interface ListFlags {
  limit?: number;
  all?: boolean;
}

interface ListSpec<Name extends OperationName> extends Pick<
  VerbSpec<Name, ListFlags>,
  'summary' | 'examples' | 'help' | 'covers' | 'prepare'
> {
  usage?: string;
  /** The field of the reply that holds the rows. */
  plural: Plural<Name>;
  columns: Columns<Row<Name>>;
  /** Puts the rows in the order for people. */
  arrange?(rows: Row<Name>[]): Row<Name>[];
  /** What to say in place of an empty table. */
  none: string;
}

/** A table of an operation that answers in pages. */
export function listVerb<Name extends OperationName>(name: Name, spec: ListSpec<Name>): Verb {
  return verb<Name, ListFlags>(name, {
    usage: 'list',
    ...spec,
    omit: ['pageSize'],
    options: [
      new Option('--limit <n>', `the most to list (default: ${USUAL_LIMIT})`).argParser(
        positiveNumber,
      ),
      new Option('--all', 'list every one').conflicts('limit'),
    ],
    async run(request, context) {
      const { all, limit = all ? Infinity : USUAL_LIMIT, json } = context.flags;
      const { rows, nextPageToken } = await readPages(
        (page) => call(context, name, { ...request, ...page }) as Promise<Page<Name>>,
        (page) => page[spec.plural] as Row<Name>[],
        { limit, pageToken: (request as { pageToken?: string }).pageToken },
      );
      const lines = rows.length > 0 ? table(spec.arrange?.(rows) ?? rows, spec.columns) : [];
      context.answer({ [spec.plural]: rows, nextPageToken }, lines);
      if (json) return;
      if (rows.length === 0) context.note(spec.none);
      if (nextPageToken) context.note('There are more: add --all, or raise --limit.');
    },
  });
}

import { PkilabError } from '../base/errors.js';

const DEFAULT_PAGE_SIZE = 100;

export interface PageRequest {
  pageSize?: number;
  pageToken?: string;
}

export interface Page<Row> {
  rows: Row[];
  nextPageToken: string;
}

/** Pages through rows in falling order of id. */
export function pageById<Row extends { id: number }>(
  request: PageRequest,
  fetch: (beforeId: number, limit: number) => Promise<readonly Row[]>,
): Promise<Page<Row>> {
  const token = request.pageToken || String(Number.MAX_SAFE_INTEGER);
  if (!/^\d{1,16}$/.test(token)) {
    throw new PkilabError('invalidArgument', 'The pageToken is not one that this list gave out.');
  }
  return page(
    request,
    (limit) => fetch(Number(token), limit),
    (row) => String(row.id),
  );
}

/** Pages through rows in order of name. */
export function pageByName<Row extends { name: string }>(
  request: PageRequest,
  fetch: (afterName: string, limit: number) => Promise<readonly Row[]>,
): Promise<Page<Row>> {
  return page(
    request,
    (limit) => fetch(request.pageToken ?? '', limit),
    (row) => row.name,
  );
}

async function page<Row>(
  { pageSize = DEFAULT_PAGE_SIZE }: PageRequest,
  fetch: (limit: number) => Promise<readonly Row[]>,
  tokenOf: (row: Row) => string,
): Promise<Page<Row>> {
  const found = await fetch(pageSize + 1);
  const rows = found.slice(0, pageSize);
  const last = rows.at(-1);
  return { rows, nextPageToken: last && found.length > pageSize ? tokenOf(last) : '' };
}

/** An id as the API takes it. Text that is no id gives one that no row has. */
export function parseId(text: string): number {
  return /^\d{1,15}$/.test(text) ? Number(text) : 0;
}

/** A LIKE pattern that finds the text anywhere, with its wildcards taken literally. */
export function containing(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}

import type { ComponentChildren, VNode } from 'preact';
import type { Paging } from '../state/paging.js';
import { Button } from './button.js';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ComponentChildren;
  /** `main` wraps and takes the spare width; `minor` goes on a narrow screen. */
  kind?: 'main' | 'minor' | 'actions';
}

interface TableProps<Row> {
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  keyOf: (row: Row) => string;
  /** Shown in place of a table with no rows. */
  empty: VNode;
}

export function Table<Row>({ columns, rows, keyOf, empty }: TableProps<Row>): VNode {
  if (rows.length === 0) return empty;
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {columns.map(({ title, kind }) => (
              <th key={title} scope="col" data-kind={kind}>
                <span class={kind === 'actions' ? 'unseen' : undefined}>{title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={keyOf(row)}>
              {columns.map(({ title, kind, cell }) => (
                <td key={title} data-kind={kind}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Pager({ paging, next }: { paging: Paging; next: string }): VNode | null {
  if (paging.number === 1 && next === '') return null;
  return (
    <nav class="pager" aria-label="Pages">
      <span class="muted">Page {paging.number}</span>
      <Button disabled={paging.number === 1} onClick={paging.back}>
        Previous
      </Button>
      <Button disabled={next === ''} onClick={() => paging.forward(next)}>
        Next
      </Button>
    </nav>
  );
}

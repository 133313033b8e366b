import postgres from 'postgres';

/** The pool. Never use it inside a transaction: when all connections are taken, that deadlocks. */
export type Database = postgres.Sql;
export type Transaction = postgres.TransactionSql;
/** Either of the two. */
export type Sql = postgres.ISql;

/** Part of a statement. */
export type Fragment = postgres.PendingQuery<postgres.Row[]>;

/** A statement's rows, with what the driver knows of the connection that they came by. */
export type Rows<Row extends object> = postgres.RowList<Row[]>;

export type ConnectionOptions = postgres.Options<Record<string, postgres.PostgresType>>;

const BIGINT_OID = 20;

/** Columns come back in camelCase, and bigint as a number: no id or count nears 2^53. */
export function connect(url: string, options: ConnectionOptions = {}): Database {
  return postgres(url, {
    transform: { ...postgres.camel, json: false, undefined: null },
    types: { bigint: { to: BIGINT_OID, from: [BIGINT_OID], serialize: String, parse: Number } },
    onnotice: () => undefined,
    ...options,
  });
}

/** `URL` cannot parse one that lists several hosts. */
export function urlParameters(url: string): URLSearchParams {
  return new URLSearchParams(/\?(.*)/.exec(url)?.[1]);
}

export function isUniqueViolation(error: unknown): boolean {
  return error instanceof postgres.PostgresError && error.code === '23505';
}

/** The row of a statement that always returns exactly one. */
export function onlyRow<Row>(rows: readonly Row[]): Row {
  const [row] = rows;
  if (row === undefined) throw new Error('a statement returned no row');
  return row;
}

/** For `column = …`. It is one parameter, however many values there are. */
export function anyOf(sql: Sql, values: readonly Buffer[]): Fragment {
  const hex = values.map((value) => value.toString('hex')).join();
  return sql`any (array(select decode(each, 'hex') from string_to_table(${hex}, ',') as each))`;
}

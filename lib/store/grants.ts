// What the database user may not do, as the statements that would let it.
import { PkilabError } from '../base/errors.js';
import { onlyRow, type Sql } from './database.js';

const WRITING = { tables: ['SELECT', 'INSERT', 'UPDATE', 'DELETE'], sequences: ['USAGE'] };

/** The privileges that each kind of work takes. */
const PRIVILEGES = {
  read: { tables: ['SELECT'], sequences: [] },
  // Postgres shows a sequence that may not be read as never used, and raises no error.
  backup: { tables: ['SELECT'], sequences: ['SELECT'] },
  write: WRITING,
  // Asked only once a start or a restore has been denied something.
  setup: WRITING,
} satisfies Record<string, { tables: string[]; sequences: string[] }>;

export type Access = keyof typeof PRIVILEGES;

/** Every name is quoted where SQL needs it. */
interface Standing {
  user: string;
  schema: string | null;
  mayUse: boolean;
  mayCreate: boolean;
  /** Of the lab's tables. Null until there are some. */
  owner: string | null;
  actsAsOwner: boolean | null;
}

export interface MissingGrants {
  error: PkilabError;
  /** False if the certificates are within reach. What is denied may then be none of pkilab's. */
  isVital: boolean;
}

export async function missingGrants(sql: Sql, access: Access): Promise<MissingGrants | undefined> {
  const { user, schema, mayUse, mayCreate, owner, actsAsOwner } = await readStanding(sql);
  if (schema === null) return { error: noSchema(user), isVital: true };

  const { tables, sequences } = PRIVILEGES[access];
  const deniedTables = await denied(sql, schema, 'r', tables);
  const deniedSequences = await denied(sql, schema, 'S', sequences);
  // If a lab's rows are all within reach, it was a migration that failed.
  const reachesRows = mayUse && deniedTables.length + deniedSequences.length === 0;
  const migrates = access === 'setup' && (owner === null || reachesRows);
  if (migrates && owner !== null && !actsAsOwner) {
    return { error: notOwner(user, owner), isVital: true };
  }

  const grants: string[] = [];
  const onSchema = [...(mayUse ? [] : ['USAGE']), ...(migrates && !mayCreate ? ['CREATE'] : [])];
  if (onSchema.length > 0) grants.push(`${onSchema.join(', ')} ON SCHEMA ${schema}`);
  if (owner !== null) {
    const inSchema = `IN SCHEMA ${schema}`;
    if (deniedTables.length > 0) grants.push(`${tables.join(', ')} ON ALL TABLES ${inSchema}`);
    if (deniedSequences.length > 0) {
      grants.push(`${sequences.join(', ')} ON ALL SEQUENCES ${inSchema}`);
    }
  }
  if (grants.length === 0) return undefined;

  const statements = grants.map((grant) => `GRANT ${grant} TO ${user};`).join(' ');
  const error = new PkilabError('configuration', `The database user ${user} lacks a grant.`, {
    hint: `As a superuser, run in that database: ${statements}`,
  });
  const isOurs = (name: string) => name.startsWith('certificates');
  return { error, isVital: !mayUse || [...deniedTables, ...deniedSequences].some(isOurs) };
}

export async function requireGrants(sql: Sql, access: Access): Promise<void> {
  const missing = await missingGrants(sql, access);
  if (missing) throw missing.error;
}

async function readStanding(sql: Sql): Promise<Standing> {
  // current_schema() passes over a schema that the user may not use, so the path is read here.
  const rows = await sql<Standing[]>`
    with path as (
      select n.oid, n.nspname, place, has_schema_privilege(n.oid, 'usage') as may_use, c.relowner
      from string_to_table(current_setting('search_path'), ',') with ordinality as p (entry, place)
      join pg_namespace n on n.nspname = replace(btrim(entry, ' "'), '$user', current_user)
      left join pg_class c on c.relnamespace = n.oid and c.relname = 'lab' and c.relkind = 'r'
      order by c.relowner is null, may_use desc, place limit 1)
    select quote_ident(current_user) as user, quote_ident(nspname) as schema, may_use,
      has_schema_privilege(oid, 'create') as may_create,
      relowner::regrole::text as owner, pg_has_role(relowner, 'usage') as acts_as_owner
    from (select) as always left join path on true`;
  return onlyRow(rows);
}

/** The tables or sequences on which the user lacks any of the privileges. */
async function denied(
  sql: Sql,
  schema: string,
  kind: 'r' | 'S',
  privileges: string[],
): Promise<string[]> {
  const rows = await sql<{ name: string }[]>`
    select distinct relname as name
    from pg_class, string_to_table(${privileges.join()}, ',') as privilege
    where relnamespace::regnamespace::text = ${schema}
      and not case when relkind::text <> ${kind} then true
                   when relkind = 'S' then has_sequence_privilege(oid, privilege)
                   else has_table_privilege(oid, privilege) end`;
  return rows.map(({ name }) => name);
}

function noSchema(user: string): PkilabError {
  return new PkilabError('configuration', "No schema on the database's search_path exists.", {
    hint: `Make it, as in: CREATE SCHEMA public AUTHORIZATION ${user};`,
  });
}

function notOwner(user: string, owner: string): PkilabError {
  return new PkilabError(
    'configuration',
    `The lab's tables need an upgrade, which only their owner ${owner} may make, and not ${user}.`,
    { hint: `Start pkilab once with ${owner} in --database-url.` },
  );
}

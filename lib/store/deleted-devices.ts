// The names of deleted devices, as `searchableNames` writes them.
import type { Sql, Transaction } from './database.js';

export async function noteDeletedDevice(
  tx: Transaction,
  authorityId: number,
  names: string,
): Promise<void> {
  await tx`insert into deleted_devices values (${authorityId}, ${names})`;
}

/** Two devices may share a subject. They are told apart if each has alternative names of its own. */
export async function wasDeviceDeleted(
  sql: Sql,
  authorityIds: number[],
  names: string,
): Promise<boolean> {
  const [subject = '', ...altNames] = names.split('\n');
  const namesakes = await sql<{ names: string }[]>`
    select names from deleted_devices
    where split_part(names, E'\\n', 1) = ${subject} and authority_id in ${sql(authorityIds)}`;
  return namesakes.some((namesake) => {
    const held = namesake.names.split('\n').slice(1);
    return (
      held.length === 0 || altNames.length === 0 || held.some((name) => altNames.includes(name))
    );
  });
}

import type { Profile } from './catalog.js';
import type { Sql, Transaction } from './database.js';

/** Adds the profile, or replaces the settings of the one with its name. */
export async function putProfile(tx: Transaction, profile: Profile): Promise<void> {
  await tx`
    insert into profiles (name, settings, created_at)
    values (${profile.name}, ${tx.json(profile.settings)}, ${profile.createdAt})
    on conflict (name) do update set settings = excluded.settings`;
}

export async function removeProfile(tx: Transaction, name: string): Promise<void> {
  await tx`delete from profiles where name = ${name}`;
}

export interface ProfileUser {
  kind: 'authority' | 'credential' | 'device';
  name: string;
}

/** Some credential or device that names the profile. */
export async function findProfileUser(sql: Sql, profile: string): Promise<ProfileUser | undefined> {
  const [user] = await sql<ProfileUser[]>`
    select 'credential' as kind, name from credentials where terms ->> 'profile' = ${profile}
    union all
    select 'device', name from devices where terms ->> 'profile' = ${profile}
    limit 1`;
  return user;
}

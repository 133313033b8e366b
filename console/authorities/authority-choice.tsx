import type { VNode } from 'preact';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import { useQuery } from '../api/query.js';
import { verbatim, type Choices } from '../ui/choices.js';
import { ChoiceField } from '../ui/fields.js';
import { ChoiceFilter } from '../ui/filters.js';

/** The most that one page holds. */
export const ALL = { pageSize: 1000 };

function useAuthorities(): AuthorityView[] {
  return useQuery('listAuthorities', ALL, { every: 'once' }).data?.authorities ?? [];
}

const namesOf = (items: { name: string }[]) => verbatim(items.map(({ name }) => name));

export function AuthorityFilter(): VNode {
  const choices = namesOf(useAuthorities());
  return (
    <ChoiceFilter name="authority" label="Authority" unset="Any authority" choices={choices} />
  );
}

/** An authority that can issue, the default one to begin with. */
export function AuthorityField(): VNode {
  const active = useAuthorities().filter(({ state }) => state === 'active');
  const initial = active.find((authority) => authority.default)?.name;
  return (
    <ChoiceField name="authority" label="Authority" choices={namesOf(active)} initial={initial} />
  );
}

export function useAuthorityChoices(state?: AuthorityView['state']): Choices {
  return namesOf(useAuthorities().filter((authority) => !state || authority.state === state));
}

/** `current` is there from the start, so that a form sent before the list loads keeps it. */
export function useProfileChoices(current?: string): Choices {
  const profiles = useQuery('listProfiles', ALL, { every: 'once' }).data?.profiles;
  return profiles ? namesOf(profiles) : verbatim(current ? [current] : []);
}

export function ProfileField({ initial }: { initial?: string }): VNode {
  const choices = { '': "The authority's default", ...useProfileChoices(initial) };
  return <ChoiceField name="profile" label="Profile" choices={choices} initial={initial} />;
}

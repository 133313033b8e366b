import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { setFilter, useFilters } from '../state/route.js';
import { Button } from './button.js';
import { Picker, type Choices } from './choices.js';
import type { IconName } from './icon.js';
import { Empty } from './states.js';

const TYPING_PAUSE = 250;

export function FilterBar({ children }: { children: ComponentChildren }): VNode {
  return (
    <div class="filters" role="search">
      {children}
    </div>
  );
}

export function SearchFilter({ name, label }: { name: string; label: string }): VNode {
  const applied = useFilters()[name] ?? '';
  const [typed, setTyped] = useState(applied);

  useEffect(() => setTyped(applied), [applied]);
  useEffect(() => {
    if (typed === applied) return;
    const timer = setTimeout(() => setFilter(name, typed), TYPING_PAUSE);
    return () => clearTimeout(timer);
  }, [typed]);

  return (
    <input
      type="search"
      aria-label={label}
      aria-keyshortcuts="/"
      placeholder={label}
      value={typed}
      onInput={(event) => setTyped(event.currentTarget.value)}
    />
  );
}

interface ChoiceFilterProps {
  name: string;
  label: string;
  /** The label of choosing nothing. */
  unset: string;
  choices: Choices;
}

export function ChoiceFilter({ name, label, unset, choices }: ChoiceFilterProps): VNode {
  return (
    <Picker
      label={label}
      choices={{ '': unset, ...choices }}
      value={useFilters()[name] ?? ''}
      onChange={(value) => setFilter(name, value)}
    />
  );
}

/** A filter that only a link sets. It shows, and can be removed. */
export function LinkedFilter({ name, label }: { name: string; label: string }): VNode | null {
  const value = useFilters()[name];
  if (!value) return null;
  return (
    <Button icon="close" label={`Remove the ${name} filter`} onClick={() => setFilter(name, '')}>
      <span class="shortened">
        {label} {value}
      </span>
    </Button>
  );
}

interface EmptyListProps {
  icon: IconName;
  title: string;
  children: ComponentChildren;
}

/** Tells a list with nothing in it from one whose filters hide everything. */
export function EmptyList(props: EmptyListProps): VNode {
  if (Object.keys(useFilters()).length === 0) return <Empty {...props} />;
  return (
    <Empty icon={props.icon} title="Nothing matches">
      Change or clear the filters to see more.
    </Empty>
  );
}

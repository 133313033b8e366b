import { signIn } from './session.js';
import { createStore, useStore } from './store.js';

/** The part of the address after `#`, such as `/devices/gw1` or `/devices?state=due`. */
export interface Route {
  segments: string[];
  filters: URLSearchParams;
}

export type Filters = Record<string, string | undefined>;

export const route = createStore<Route>({ segments: [], filters: new URLSearchParams() });

export function followAddressBar(): void {
  readAddressBar();
  addEventListener('hashchange', readAddressBar);
}

function readAddressBar(): void {
  const linkToken = /^#token=(.*)$/.exec(location.hash)?.[1];
  if (linkToken !== undefined) {
    history.replaceState(null, '', '#/');
    signIn(unescaped(linkToken));
  }
  const [path = '', query] = location.hash.slice(1).split('?');
  const segments = path.split('/').filter(Boolean).map(unescaped);
  route.set({ segments, filters: new URLSearchParams(query) });
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function linkTo(segments: string[], filters: Filters = {}): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(filters)) {
    if (value) query.set(name, value);
  }
  const path = `#/${segments.map(encodeURIComponent).join('/')}`;
  return query.size > 0 ? `${path}?${query.toString()}` : path;
}

export function goTo(...segments: string[]): void {
  location.hash = linkTo(segments);
}

/** Filters live in the address, so that a filtered list can be linked to and reloaded. */
export function useFilters(): Filters {
  return Object.fromEntries(useStore(route).filters);
}

export function setFilter(name: string, value: string): void {
  const { segments, filters } = route.get();
  const link = linkTo(segments, { ...Object.fromEntries(filters), [name]: value });
  history.replaceState(null, '', link);
  readAddressBar();
}

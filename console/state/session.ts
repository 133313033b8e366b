import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Role } from '../../lib/contract/operation.js';
import { createStore } from './store.js';

const TOKEN_KEY = 'pkilab.token';

/** Kept for this tab only. Empty while signed out. */
export const token = createStore(sessionStorage.getItem(TOKEN_KEY) ?? '');

/** Why the sign-in form is showing, where that was not the user's wish. */
export const signOutReason = createStore('');

/** Rises whenever the lab may have changed. */
export const changes = createStore(0);

export function signIn(text: string): void {
  const given = text.trim();
  if (!/^[ -~]+$/.test(given)) return signOut('That is not a pkilab token.');
  sessionStorage.setItem(TOKEN_KEY, given);
  signOutReason.set('');
  token.set(given);
}

export function signOut(reason = ''): void {
  sessionStorage.removeItem(TOKEN_KEY);
  signOutReason.set(reason);
  token.set('');
}

export const CallerRole = createContext<Role>('read-only');

/** What a token may not do is left out of the pages, rather than offered and refused. */
export function useIsAdmin(): boolean {
  return useContext(CallerRole) === 'admin';
}

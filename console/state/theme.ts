import { createStore } from './store.js';

const THEME_KEY = 'pkilab.theme';

export const THEMES = { system: 'System theme', light: 'Light theme', dark: 'Dark theme' };

export const theme = createStore(localStorage.getItem(THEME_KEY) ?? 'system');

export function applySavedTheme(): void {
  document.documentElement.dataset.theme = theme.get();
}

export function chooseTheme(name: string): void {
  localStorage.setItem(THEME_KEY, name);
  theme.set(name);
  applySavedTheme();
}

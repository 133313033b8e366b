import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that the whole console shares. */
export interface Store<Value> {
  get(): Value;
  set(value: Value): void;
  /** Returns how to stop. */
  subscribe(listener: () => void): () => void;
}

export function createStore<Value>(value: Value): Store<Value> {
  const listeners = new Set<() => void>();
  return {
    get: () => value,
    set(next) {
      if (next === value) return;
      value = next;
      for (const listener of listeners) listener();
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

export function useStore<Value>(store: Store<Value>): Value {
  const [, setValue] = useState(store.get());
  useLayoutEffect(() => store.subscribe(() => setValue(store.get())), [store]);
  return store.get();
}

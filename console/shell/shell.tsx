import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { followEvents } from '../api/live.js';
import { useQuery } from '../api/query.js';
import type { Reply } from '../api/routes.js';
import { FaultBanner } from '../faults/fault-banner.js';
import { setServerTime } from '../state/clock.js';
import { route } from '../state/route.js';
import { useStore } from '../state/store.js';
import { Toast } from '../ui/toast.js';
import { pageAt } from './pages.js';
import { Sidebar } from './sidebar.js';

export function Shell({ caller }: { caller: Reply<'getCaller'> }): VNode {
  const { segments } = useStore(route);
  const path = segments.join('/');
  const main = useRef<HTMLElement>(null);
  const shownPath = useRef(path);
  const system = useQuery('getSystem', {}).data;

  useEffect(followEvents, []);
  useEffect(listenForSearchKey, []);
  useEffect(() => system && setServerTime(system.time), [system]);

  // As after a real navigation, the keyboard and the screen start at the top of the new page.
  useEffect(() => {
    if (shownPath.current === path) return;
    shownPath.current = path;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [path]);

  return (
    <div class="shell">
      <button type="button" class="button skip" onClick={() => main.current?.focus()}>
        Skip to content
      </button>
      <Sidebar section={segments[0] ?? 'overview'} caller={caller} version={system?.version} />
      <div class="content">
        <FaultBanner />
        <main ref={main} tabIndex={-1}>
          <div class="page" key={path}>
            {pageAt(segments)}
          </div>
        </main>
      </div>
      <Toast />
    </div>
  );
}

/** `/` goes to the page's search box. */
function listenForSearchKey(): () => void {
  function onKey(event: KeyboardEvent): void {
    const isTyping = document.activeElement?.matches('input, textarea, select');
    const search = document.querySelector<HTMLInputElement>('input[type=search]');
    if (event.key !== '/' || isTyping || !search) return;
    event.preventDefault();
    search.focus();
  }
  addEventListener('keydown', onKey);
  return () => removeEventListener('keydown', onKey);
}

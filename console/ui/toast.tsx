import type { VNode } from 'preact';
import { createStore, useStore } from '../state/store.js';
import { Icon } from './icon.js';

interface Message {
  text: string;
  tone: 'good' | 'warn' | 'bad';
}

const toast = createStore<Message | undefined>(undefined);
let timer: ReturnType<typeof setTimeout> | undefined;

function show(message: Message): void {
  toast.set(message);
  clearTimeout(timer);
  timer = setTimeout(() => toast.set(undefined), message.tone === 'good' ? 4000 : 15_000);
}

export function showToast(text: string, warnings: readonly string[] = []): void {
  show({ text: [text, ...warnings].join(' '), tone: warnings.length > 0 ? 'warn' : 'good' });
}

export function showFailure(text: string): void {
  show({ text, tone: 'bad' });
}

export function Toast(): VNode {
  const shown = useStore(toast);
  return (
    <div class="toast-area" role="status">
      {shown && (
        <p class={`toast ${shown.tone}`}>
          <Icon name={shown.tone === 'good' ? 'check' : 'warning'} />
          {shown.text}
        </p>
      )}
    </div>
  );
}

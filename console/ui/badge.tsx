import type { ComponentChildren, VNode } from 'preact';

export type Tone = 'good' | 'info' | 'warn' | 'bad' | 'plain';

/** How one value of a state is shown. */
export interface Look {
  label: string;
  tone: Tone;
}

export function Badge({ label, tone }: Look): VNode {
  return <span class={`badge ${tone}`}>{label}</span>;
}

export function labelsOf<Key extends string>(looks: Record<Key, Look>): Record<Key, string> {
  const entries = Object.entries<Look>(looks).map(([key, { label }]) => [key, label]);
  return Object.fromEntries(entries) as Record<Key, string>;
}

/** Text that a device chose. It is isolated, so that it cannot reorder the text around it. */
export function Foreign({ children }: { children: ComponentChildren }): VNode {
  return <bdi class="foreign">{children}</bdi>;
}

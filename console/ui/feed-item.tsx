import type { ComponentChildren, VNode } from 'preact';

export function FeedItem(props: Record<'title' | 'aside' | 'children', ComponentChildren>): VNode {
  return (
    <li>
      <div>{props.title}</div>
      <small>{props.aside}</small>
      <small class="clamped wide">{props.children}</small>
    </li>
  );
}

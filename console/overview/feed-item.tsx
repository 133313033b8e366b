import type { ComponentChildren, VNode } from 'preact';

export function FeedItem(props: Record<'title' | 'aside' | 'children', ComponentChildren>): VNode {
  return (
    <li>
      <div>
        {props.title}
        <small class="clamped">{props.children}</small>
      </div>
      <small>{props.aside}</small>
    </li>
  );
}

import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { linkTo } from '../state/route.js';

interface PageProps {
  title: string;
  /** The list that this page is one item of. */
  within?: string;
  badges?: ComponentChildren;
  lead?: ComponentChildren;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Page({ title, within, badges, lead, actions, children }: PageProps): VNode {
  useEffect(() => {
    document.title = `${title} · pkilab`;
  }, [title]);

  return (
    <>
      <header class="page-header">
        <div>
          {within && (
            <a class="within" href={linkTo([within.toLowerCase()])}>
              ← {within}
            </a>
          )}
          <div class="page-title">
            <h1>{title}</h1>
            {badges}
          </div>
          {lead && <p class="muted">{lead}</p>}
        </div>
        <div class="actions">{actions}</div>
      </header>
      {children}
    </>
  );
}

interface CardProps {
  title?: string;
  actions?: ComponentChildren;
  children: ComponentChildren;
}

export function Card({ title, actions, children }: CardProps): VNode {
  return (
    <section class="card" aria-label={title}>
      {title && (
        <header>
          <h2>{title}</h2>
          <div class="actions">{actions}</div>
        </header>
      )}
      {children}
    </section>
  );
}

export type Fact = readonly [label: string, value: ComponentChildren];

/** Labels and values. A fact with no value is left out. */
export function Facts({ facts }: { facts: readonly Fact[] }): VNode {
  const known = facts.filter(([, value]) => value || value === 0);
  return (
    <dl class="facts">
      {known.map(([label, value], index) => (
        <div key={index}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

import type { VNode } from 'preact';
import { connected } from '../api/live.js';
import { useQuery } from '../api/query.js';
import type { Reply } from '../api/routes.js';
import { linkTo } from '../state/route.js';
import { signOut } from '../state/session.js';
import { useStore } from '../state/store.js';
import { chooseTheme, theme, THEMES } from '../state/theme.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Picker } from '../ui/choices.js';
import { Icon } from '../ui/icon.js';

const SECTIONS = [
  ['overview', 'Overview'],
  ['devices', 'Devices'],
  ['certificates', 'Certificates'],
  ['authorities', 'Authorities'],
  ['credentials', 'Credentials'],
  ['requests', 'Requests'],
  ['exchanges', 'Exchanges'],
  ['faults', 'Faults'],
  ['runs', 'Runs'],
] as const;

interface SidebarProps {
  section: string;
  caller: Reply<'getCaller'>;
  version?: string;
}

export function Sidebar({ section, caller, version }: SidebarProps): VNode {
  const isLive = useStore(connected);
  return (
    <header class="sidebar">
      <div class="brand">
        <img src="icon.svg" alt="" width="26" height="26" />
        <strong title={version && `Version ${version}`}>pkilab</strong>
        <Badge label={isLive ? 'Live' : 'Reconnecting'} tone={isLive ? 'good' : 'bad'} />
      </div>
      <nav aria-label="Sections">
        {SECTIONS.map(([name, label]) => (
          <a key={name} href={linkTo([name])} aria-current={name === section ? 'page' : undefined}>
            <Icon name={name} />
            {label}
            {name === 'requests' && <PendingCount />}
          </a>
        ))}
      </nav>
      <div class="account">
        <p class="muted">
          Signed in as <strong>{caller.name}</strong>
        </p>
        {caller.role === 'read-only' && <Badge label="Read-only" tone="info" />}
        <Picker label="Theme" choices={THEMES} value={useStore(theme)} onChange={chooseTheme} />
        <Button onClick={() => signOut()}>Sign out</Button>
      </div>
    </header>
  );
}

function PendingCount(): VNode | null {
  const { data } = useQuery('listRequests', { pageSize: 9 });
  if (!data?.requests.length) return null;
  return (
    <span class="count">
      {data.requests.length}
      {data.nextPageToken && '+'}
      <span class="unseen"> pending</span>
    </span>
  );
}

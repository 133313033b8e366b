import type { VNode } from 'preact';
import { call } from '../api/client.js';
import { useQuery } from '../api/query.js';
import { linkTo } from '../state/route.js';
import { useIsAdmin } from '../state/session.js';
import { Button } from '../ui/button.js';
import { Icon } from '../ui/icon.js';
import { nameOf } from './kinds.js';

const MOST_NAMED = 3;

/** On every page, since a forgotten fault looks just like a broken device. */
export function FaultBanner(): VNode | null {
  const { data } = useQuery('listFaults', { active: true, pageSize: MOST_NAMED }, { every: 2000 });
  const isAdmin = useIsAdmin();
  if (!data?.faults.length) return null;
  return (
    <aside class="banner" aria-label="Active faults">
      <Icon name="faults" />
      <p>
        <strong>This lab is misbehaving on purpose:</strong>{' '}
        <a href={linkTo(['faults'])}>
          {data.faults.map(nameOf).join(', ')}
          {data.nextPageToken && ' and more'}
        </a>
      </p>
      {isAdmin && <Button onClick={() => call('clearFaults', {})}>Clear all</Button>}
    </aside>
  );
}

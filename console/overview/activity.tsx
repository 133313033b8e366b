import type { VNode } from 'preact';
import type { EventView } from '../../lib/contract/events.js';
import { VERDICTS } from '../devices/looks.js';
import { useQuery } from '../state/query.js';
import { Badge, Foreign, type Look } from '../ui/badge.js';
import { Card } from '../ui/layout.js';
import { CertificateLink, DeviceLink } from '../ui/links.js';
import { Empty, Loaded } from '../ui/states.js';
import { RelativeTime } from '../ui/time.js';
import { FeedItem } from './feed-item.js';

const EVENTS: Record<EventView['type'], Look> = {
  issued: { label: 'Issued', tone: 'good' },
  renewed: { label: 'Renewed', tone: 'good' },
  due: { label: 'Due', tone: 'info' },
  missed: { label: 'Missed', tone: 'bad' },
  revoked: { label: 'Revoked', tone: 'bad' },
  released: { label: 'Released', tone: 'info' },
  refused: { label: 'Refused', tone: 'bad' },
  pending: { label: 'Pending', tone: 'warn' },
};

export function Activity(): VNode {
  return (
    <Card title="Recent activity">
      <Loaded query={useQuery('listEvents', { pageSize: 8 })}>
        {({ events }) =>
          events.length > 0 ? (
            <ul class="feed">{events.map(eventItem)}</ul>
          ) : (
            <Empty icon="exchanges" title="Nothing has happened yet" />
          )
        }
      </Loaded>
    </Card>
  );
}

function eventItem({
  id,
  at,
  type,
  authority,
  device,
  serial,
  message,
  renewal,
}: EventView): VNode {
  const { label, tone } = EVENTS[type];
  const title = (
    <span class="badges">
      <Badge label={label} tone={renewal?.verdict ? VERDICTS[renewal.verdict].tone : tone} />
      {device && <DeviceLink name={device} />}
      {!device && serial && <CertificateLink authority={authority} serial={serial} />}
    </span>
  );
  return (
    <FeedItem key={id} title={title} aside={<RelativeTime time={at} />}>
      <Foreign>{message}</Foreign>
    </FeedItem>
  );
}

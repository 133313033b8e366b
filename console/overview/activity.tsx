import type { VNode } from 'preact';
import type { EventView } from '../../lib/contract/events.js';
import { useQuery } from '../api/query.js';
import { VERDICTS } from '../devices/looks.js';
import { linkTo } from '../state/route.js';
import { Badge, Foreign, type Look } from '../ui/badge.js';
import { FeedItem } from '../ui/feed-item.js';
import { Card } from '../ui/layout.js';
import { CertificateLink, DeviceLink } from '../ui/links.js';
import { Empty, Loaded } from '../ui/states.js';
import { formatMoment, RelativeTime } from '../ui/time.js';

const EVENTS: Record<EventView['type'], Look> = {
  issued: { label: 'Issued', tone: 'good' },
  renewed: { label: 'Renewed', tone: 'good' },
  due: { label: 'Due', tone: 'info' },
  missed: { label: 'Missed', tone: 'bad' },
  revoked: { label: 'Revoked', tone: 'bad' },
  released: { label: 'Released', tone: 'info' },
  refused: { label: 'Refused', tone: 'bad' },
  spoiled: { label: 'Spoiled', tone: 'bad' },
  reset: { label: 'Reset', tone: 'info' },
  pending: { label: 'Pending', tone: 'warn' },
};

/** Messages give times in UTC, and the console gives them in the browser's zone. */
const UTC_TIME = /(?<= )\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ/g;

export function Activity({ onlyIfAny }: { onlyIfAny: boolean }): VNode | null {
  const query = useQuery('listEvents', { pageSize: 8 });
  if (onlyIfAny && !query.data?.events.length) return null;
  return (
    <Card title="Recent activity">
      <Loaded query={query}>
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

function eventItem(event: EventView): VNode {
  const { id, at, type, message, renewal } = event;
  const { label, tone } = EVENTS[type];
  const title = (
    <span class="badges">
      <Badge label={label} tone={renewal?.verdict ? VERDICTS[renewal.verdict].tone : tone} />
      <EventLink event={event} />
    </span>
  );
  return (
    <FeedItem key={id} title={title} aside={<RelativeTime time={at} />}>
      <Foreign>{message.replace(UTC_TIME, (time) => formatMoment(time))}</Foreign>
    </FeedItem>
  );
}

/** A first enrollment that is refused or waits has neither a device nor a certificate. */
function EventLink({ event }: { event: EventView }): VNode {
  const { type, authority, device, serial } = event;
  if (device) return <DeviceLink name={device} />;
  if (serial) return <CertificateLink authority={authority} serial={serial} />;
  const link =
    type === 'pending'
      ? linkTo(['requests'], { state: 'all' })
      : linkTo(['exchanges'], { authority, outcome: 'failed' });
  return <a href={link}>A request to {authority}</a>;
}

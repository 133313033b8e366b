import type { VNode } from 'preact';
import type { DeviceView } from '../../lib/contract/devices.js';
import { useQuery, type Query } from '../api/query.js';
import { titleOf } from '../certificates/looks.js';
import { DeviceBadges, NextStep } from '../devices/device-list.js';
import { ExchangeFeed } from '../exchanges/exchange-feed.js';
import { linkTo } from '../state/route.js';
import { Badge, Foreign } from '../ui/badge.js';
import { FeedItem } from '../ui/feed-item.js';
import { Card } from '../ui/layout.js';
import { DeviceLink } from '../ui/links.js';
import { Empty, Loaded } from '../ui/states.js';
import { RelativeTime } from '../ui/time.js';

const FEW = { pageSize: 4 };

/** What is due, waiting or failing: a few of each, the worst first. */
export function Attention({ onlyIfAny }: { onlyIfAny: boolean }): VNode | null {
  const query = useNeedy();
  if (onlyIfAny && !query.data?.length) return null;
  return (
    <Card title="Needs attention">
      <Loaded query={query}>
        {(items) =>
          items.length > 0 ? (
            <ul class="feed">{items}</ul>
          ) : (
            <Empty icon="check" title="Nothing is due or waiting" />
          )
        }
      </Loaded>
    </Card>
  );
}

function useNeedy(): Query<VNode[]> {
  const requests = useQuery('listRequests', FEW);
  const lists = [
    useQuery('listDevices', { failing: true, ...FEW }),
    useQuery('listDevices', { state: 'expired', ...FEW }),
    useQuery('listDevices', { state: 'overdue', ...FEW }),
    useQuery('listDevices', { state: 'due', ...FEW }),
  ];
  const queries = [requests, ...lists];
  const devices = lists.flatMap(({ data }) => data?.devices ?? []);
  const distinct = new Map(devices.map((device) => [device.name, device]));

  const waiting = (requests.data?.requests ?? []).map((request) => (
    <FeedItem
      key={request.id}
      title={
        <a href={linkTo(['requests'])}>
          <Foreign>{titleOf(request)}</Foreign>
        </a>
      }
      aside={<Badge label="Awaits approval" tone="warn" />}
    >
      asked <RelativeTime time={request.createdAt} />
    </FeedItem>
  ));
  const items = [...waiting, ...[...distinct.values()].map(deviceItem)];
  return {
    data: queries.every(({ data }) => data) ? items : undefined,
    error: queries.find(({ error }) => error)?.error,
    retry: () => queries.forEach(({ retry }) => retry()),
  };
}

function deviceItem(device: DeviceView): VNode {
  return (
    <FeedItem
      key={`device ${device.name}`}
      title={<DeviceLink name={device.name} />}
      aside={<DeviceBadges device={device} />}
    >
      {device.failedAttempts > 0 ? (
        <Foreign>{device.lastFailure}</Foreign>
      ) : (
        <NextStep device={device} />
      )}
    </FeedItem>
  );
}

export function Failures(): VNode | null {
  const { data } = useQuery('listExchanges', { outcome: 'failed', ...FEW });
  if (!data?.exchanges.length) return null;
  const all = <a href={linkTo(['exchanges'], { outcome: 'failed' })}>See all</a>;
  return (
    <Card title="Latest failures" actions={all}>
      <ExchangeFeed exchanges={data.exchanges} />
    </Card>
  );
}

import type { VNode } from 'preact';
import { useQuery } from '../api/query.js';
import { ExchangeFeed } from '../exchanges/exchange-feed.js';
import { linkTo } from '../state/route.js';
import { Card } from '../ui/layout.js';
import { Empty } from '../ui/states.js';

/** Exchanges name a device by what it asked for, even where it was refused and so never made. */
export function UnknownDevice({ name }: { name: string }): VNode {
  const exchanges = useQuery('listExchanges', { device: name, pageSize: 5 }).data?.exchanges ?? [];
  const all = <a href={linkTo(['exchanges'], { device: name })}>See all</a>;
  return (
    <>
      <Card>
        <Empty icon="devices" title="No device has this name">
          One whose first enrollment was refused, or waits for approval, shows here as soon as it
          has a certificate.
        </Empty>
      </Card>
      {exchanges.length > 0 && (
        <Card title="Attempts under this name" actions={all}>
          <ExchangeFeed exchanges={exchanges} />
        </Card>
      )}
    </>
  );
}

import type { VNode } from 'preact';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import { linkTo } from '../state/route.js';
import { Badge, Foreign } from '../ui/badge.js';
import { FeedItem } from '../ui/feed-item.js';
import { RelativeTime } from '../ui/time.js';
import { nameOf, OUTCOMES, partyOf } from './looks.js';

export function ExchangeFeed({ exchanges }: { exchanges: ExchangeSummary[] }): VNode {
  return <ul class="feed">{exchanges.map(exchangeItem)}</ul>;
}

function exchangeItem(exchange: ExchangeSummary): VNode {
  const { id, at, outcome, summary, failure } = exchange;
  const title = (
    <span class="badges">
      <Badge {...OUTCOMES[outcome]} />
      <a href={linkTo(['exchanges', id])}>
        {nameOf(exchange)} {partyOf(exchange)}
      </a>
    </span>
  );
  return (
    <FeedItem key={id} title={title} aside={<RelativeTime time={at} />}>
      <Foreign>{summary}</Foreign> <Foreign>{failure?.fix}</Foreign>
    </FeedItem>
  );
}

import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import { call } from '../api/client.js';
import { saveFile } from '../api/download.js';
import { useQuery } from '../api/query.js';
import { AuthorityFilter } from '../authorities/authority-choice.js';
import { usePaging } from '../state/paging.js';
import { linkTo, useFilters } from '../state/route.js';
import { Badge, Foreign, labelsOf } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { oneOf } from '../ui/choices.js';
import { ChoiceFilter, EmptyList, FilterBar, LinkedFilter } from '../ui/filters.js';
import { Card, Page } from '../ui/layout.js';
import { counted, formatCount } from '../ui/numbers.js';
import { Loaded, Notice } from '../ui/states.js';
import { Pager, Table, type Column } from '../ui/table.js';
import { formatMoment } from '../ui/time.js';
import { CHECK_STATUSES, nameOf, OUTCOMES, partyOf, PROTOCOL_CHOICES } from './looks.js';
import { Retention } from './retention.js';

const LIVE_INTERVAL = 1000;

const COLUMNS: Column<ExchangeSummary>[] = [
  {
    title: 'Time',
    kind: 'minor',
    cell: ({ at }) => (
      <time class="muted" dateTime={at}>
        {formatMoment(at).slice('2027-'.length)}
      </time>
    ),
  },
  { title: 'Outcome', cell: ({ outcome }) => <Badge {...OUTCOMES[outcome]} /> },
  { title: 'Exchange', kind: 'main', cell: (row) => <Headline exchange={row} /> },
  {
    title: 'Device',
    kind: 'minor',
    cell: ({ device, askedBy, source }) => (
      <>
        {device && (
          <a class="shortened" href={linkTo(['exchanges'], { device })}>
            {device}
          </a>
        )}
        <small>
          <a class="muted" href={linkTo(['exchanges'], askedBy ? { askedBy } : { source })}>
            from {askedBy ? `${askedBy} at ${source}` : source}
          </a>
        </small>
      </>
    ),
  },
  { title: 'Authority', kind: 'minor', cell: ({ authority }) => authority },
];

export function ExchangesPage(): VNode {
  const { protocol, outcome, authority, device, source, askedBy, serial, status } = useFilters();
  const filter = {
    protocol: oneOf(PROTOCOL_CHOICES, protocol),
    outcome: oneOf(OUTCOMES, outcome),
    authority,
    device,
    source,
    askedBy,
    serial,
    status: oneOf(CHECK_STATUSES, status),
  };
  const [paused, setPaused] = useState(false);
  const paging = usePaging(filter);
  const every = paused ? 'once' : LIVE_INTERVAL;
  const query = useQuery('listExchanges', { ...filter, ...paging.request }, { every });
  const outcomes = labelsOf(OUTCOMES);

  const actions = (
    <>
      <Button onClick={() => setPaused(!paused)}>{paused ? 'Resume' : 'Pause'}</Button>
      <Button icon="download" onClick={async () => saveFile(await call('exportExchanges', filter))}>
        Export
      </Button>
    </>
  );

  return (
    <Page title="Exchanges" lead="What devices sent and were answered, live." actions={actions}>
      <FilterBar>
        <ChoiceFilter
          name="protocol"
          label="Protocol"
          unset="Any protocol"
          choices={PROTOCOL_CHOICES}
        />
        <ChoiceFilter name="outcome" label="Outcome" unset="Any outcome" choices={outcomes} />
        <ChoiceFilter
          name="status"
          label="OCSP status"
          unset="Any OCSP status"
          choices={labelsOf(CHECK_STATUSES)}
        />
        <AuthorityFilter />
        <LinkedFilter name="device" label="Device" />
        <LinkedFilter name="source" label="From" />
        <LinkedFilter name="askedBy" label="Asked by" />
        <LinkedFilter name="serial" label="Serial" />
      </FilterBar>
      <Card>
        <Loaded query={query}>
          {({ exchanges, nextPageToken }) => (
            <>
              <SamplingNotice exchanges={exchanges} />
              <Table
                columns={COLUMNS}
                rows={exchanges}
                keyOf={({ id }) => id}
                empty={
                  <EmptyList icon="exchanges" title="No device has called yet">
                    If one has tried, it did not reach the device port: check its route and URL.
                  </EmptyList>
                }
              />
              <Pager paging={paging} next={nextPageToken} />
            </>
          )}
        </Loaded>
      </Card>
      <Retention />
    </Page>
  );
}

function Headline({ exchange }: { exchange: ExchangeSummary }): VNode {
  const { id, at, fault, warnings, skipped, summary } = exchange;
  return (
    <>
      <span class="badges">
        <a href={linkTo(['exchanges', id])}>{nameOf(exchange)}</a>
        {fault && <Badge label={`Fault: ${fault}`} tone="warn" />}
        {warnings.length > 0 && <Badge label={counted(warnings.length, 'warning')} tone="warn" />}
        {skipped > 0 && <Badge label={`+${formatCount(skipped)} not recorded`} tone="plain" />}
      </span>
      <small class="narrow-only">
        {partyOf(exchange)} at {formatMoment(at)}
      </small>
      <small class="clamped">
        <Foreign>{summary}</Foreign>
      </small>
    </>
  );
}

function SamplingNotice({ exchanges }: { exchanges: ExchangeSummary[] }): VNode | null {
  const skipped = exchanges.reduce((sum, exchange) => sum + exchange.skipped, 0);
  if (skipped === 0) return null;
  return (
    <Notice tone="info">
      Sampled under load: these stand for {counted(skipped, 'more exchange')} of the same kinds.
    </Notice>
  );
}

import type { VNode } from 'preact';
import type { RunSummary } from '../../lib/contract/runs.js';
import { describeCounts, someOf } from '../../lib/reports/wording.js';
import { useQuery } from '../api/query.js';
import { usePaging } from '../state/paging.js';
import { linkTo } from '../state/route.js';
import { Badge } from '../ui/badge.js';
import { Card, Page } from '../ui/layout.js';
import { Empty, Loaded } from '../ui/states.js';
import { Pager, Table, type Column } from '../ui/table.js';
import { formatSpan, RelativeTime } from '../ui/time.js';
import { lookOfState } from './looks.js';
import { Quoted } from './quoted.js';

const COLUMNS: Column<RunSummary>[] = [
  { title: 'Run', cell: ({ id }) => <a href={linkTo(['runs', id])}>Run {id}</a> },
  { title: 'State', cell: ({ state }) => <Badge {...lookOfState(state)} /> },
  {
    title: 'Suites',
    kind: 'main',
    cell: ({ suites, devices, counts }) => (
      <>
        <Quoted text={someOf(suites)} /> <span class="muted">on {someOf(devices, 1)}</span>
        {counts && <small>{describeCounts(counts)}</small>}
      </>
    ),
  },
  { title: 'Started', kind: 'minor', cell: ({ startedAt }) => <RelativeTime time={startedAt} /> },
  {
    title: 'Took',
    kind: 'minor',
    cell: ({ startedAt, endedAt }) =>
      endedAt && formatSpan(Date.parse(endedAt) - Date.parse(startedAt)),
  },
];

export function RunsPage(): VNode {
  const paging = usePaging({});
  const query = useQuery('listRuns', paging.request);
  return (
    <Page title="Runs" lead="What test suites have found of your devices.">
      <Card>
        <Loaded query={query}>
          {({ runs, nextPageToken }) => (
            <>
              <Table
                columns={COLUMNS}
                rows={runs}
                keyOf={({ id }) => id}
                empty={
                  <Empty icon="runs" title="No test has been run yet">
                    Start one with <code>pkilab test</code>, and it shows here.
                  </Empty>
                }
              />
              <Pager paging={paging} next={nextPageToken} />
            </>
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

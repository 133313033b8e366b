import type { VNode } from 'preact';
import type { FaultView } from '../../lib/contract/faults.js';
import { call } from '../api/client.js';
import { useQuery } from '../api/query.js';
import { usePaging } from '../state/paging.js';
import { useIsAdmin } from '../state/session.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card, Page } from '../ui/layout.js';
import { Empty, Loaded } from '../ui/states.js';
import { Pager, Table, type Column } from '../ui/table.js';
import { RelativeTime } from '../ui/time.js';
import { effectOf, nameOf } from './kinds.js';
import { SetFault } from './set-fault.js';

const COLUMNS: Column<FaultView>[] = [
  { title: 'Fault', kind: 'main', cell: (row) => <Description fault={row} /> },
  {
    title: 'State',
    cell: ({ active }) => (
      <Badge label={active ? 'Active' : 'Over'} tone={active ? 'warn' : 'plain'} />
    ),
  },
  { title: 'Authority', kind: 'minor', cell: ({ authority }) => authority ?? 'Any' },
  { title: 'Device', kind: 'minor', cell: ({ device }) => device ?? 'Any' },
  { title: 'Requests', kind: 'minor', cell: requestsOf },
  {
    title: 'Fired',
    kind: 'minor',
    cell: ({ fired, times }) => (times ? `${fired} of ${times}` : fired),
  },
  {
    title: 'End',
    kind: 'minor',
    cell: ({ expiresAt }) => (expiresAt ? <RelativeTime time={expiresAt} /> : 'None set'),
  },
  { title: 'Actions', kind: 'actions', cell: (row) => <Clear fault={row} /> },
];

export function FaultsPage(): VNode {
  const paging = usePaging({});
  const query = useQuery('listFaults', paging.request, { every: 2000 });
  return (
    <Page
      title="Faults"
      lead="Make the lab misbehave on purpose, and see how a device copes."
      actions={<SetFault />}
    >
      <Card>
        <Loaded query={query}>
          {({ faults, nextPageToken }) => (
            <>
              <Table
                columns={COLUMNS}
                rows={faults}
                keyOf={({ id }) => id}
                empty={
                  <Empty icon="faults" title="No faults">
                    The lab answers every request as it should.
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

function Description({ fault }: { fault: FaultView }): VNode {
  const option = fault.delay ?? fault.status ?? fault.polls ?? fault.failInfo;
  return (
    <>
      <strong>{nameOf(fault)}</strong> {option !== undefined && <code>{option}</code>}
      <small>{effectOf(fault.protocol, fault.kind)}</small>
    </>
  );
}

function requestsOf({ source, path }: FaultView): string {
  return [source && `from ${source}`, path && `at ${path}`].filter(Boolean).join(' ') || 'Any';
}

function Clear({ fault }: { fault: FaultView }): VNode | null {
  if (!useIsAdmin()) return null;
  return (
    <Button label={`Clear ${nameOf(fault)}`} onClick={() => call('deleteFault', { id: fault.id })}>
      Clear
    </Button>
  );
}

import type { VNode } from 'preact';
import type { RequestView } from '../../lib/contract/requests.js';
import { call } from '../api/client.js';
import { useQuery } from '../api/query.js';
import { titleOf } from '../certificates/looks.js';
import { usePaging } from '../state/paging.js';
import { useFilters } from '../state/route.js';
import { useIsAdmin } from '../state/session.js';
import { Badge, Foreign, type Look } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { oneOf } from '../ui/choices.js';
import { DialogButton } from '../ui/dialog.js';
import { TextField } from '../ui/fields.js';
import { ChoiceFilter, EmptyList, FilterBar } from '../ui/filters.js';
import type { FormValues } from '../ui/form-values.js';
import { Card, Page } from '../ui/layout.js';
import { AuthorityLink, CertificateLink } from '../ui/links.js';
import { counted } from '../ui/numbers.js';
import { Loaded } from '../ui/states.js';
import { Pager, Table, type Column } from '../ui/table.js';
import { RelativeTime } from '../ui/time.js';
import { showToast } from '../ui/toast.js';

const STATES: Record<RequestView['state'], Look> = {
  pending: { label: 'Pending', tone: 'warn' },
  approved: { label: 'Approved', tone: 'good' },
  rejected: { label: 'Rejected', tone: 'bad' },
};
const SHOWN = { approved: 'Approved', rejected: 'Rejected', all: 'All' };

const COLUMNS: Column<RequestView>[] = [
  { title: 'Asks for', kind: 'main', cell: (row) => <AskedFor request={row} /> },
  { title: 'State', kind: 'minor', cell: ({ state }) => <Badge {...STATES[state]} /> },
  {
    title: 'Through',
    kind: 'minor',
    cell: ({ authority, protocol, credential }) => (
      <>
        <AuthorityLink name={authority} />
        <small>{[protocol.toUpperCase(), credential].filter(Boolean).join(' · ')}</small>
      </>
    ),
  },
  {
    title: 'Received',
    kind: 'minor',
    cell: ({ createdAt, polls }) => (
      <>
        <RelativeTime time={createdAt} />
        <small>{counted(polls, 'poll')}</small>
      </>
    ),
  },
  { title: 'Decision', kind: 'actions', cell: (row) => <Decision request={row} /> },
];

export function RequestsPage(): VNode {
  const filter = { state: oneOf(SHOWN, useFilters().state) };
  const paging = usePaging(filter);
  const query = useQuery('listRequests', { ...filter, ...paging.request });
  return (
    <Page
      title="Requests"
      lead="Enrollments that wait for approval. The next poll gets the answer."
    >
      <FilterBar>
        <ChoiceFilter name="state" label="State" unset="Pending" choices={SHOWN} />
      </FilterBar>
      <Card>
        <Loaded query={query}>
          {({ requests, nextPageToken }) => (
            <>
              <Table
                columns={COLUMNS}
                rows={requests}
                keyOf={({ id }) => id}
                empty={
                  <EmptyList icon="requests" title="Nothing is waiting">
                    An enrollment waits here when its credential is approved by hand.
                  </EmptyList>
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

function AskedFor({ request }: { request: RequestView }): VNode {
  return (
    <>
      <strong>
        <Foreign>{titleOf(request)}</Foreign>
      </strong>
      <small>
        <Foreign>{[...request.altNames, request.key].join(' · ')}</Foreign>
      </small>
      <small class="mono" title="SHA-256 of the public key">
        {request.keyFingerprint}
      </small>
      {request.reason && <small>Rejected: {request.reason}</small>}
    </>
  );
}

function Decision({ request }: { request: RequestView }): VNode | null {
  const { id, state, authority, serial } = request;
  const isAdmin = useIsAdmin();
  if (serial) return <CertificateLink authority={authority} serial={serial} />;
  if (state !== 'pending' || !isAdmin) return null;

  async function approve(): Promise<void> {
    await call('approveRequest', { id });
    showToast('Approved. The device collects its certificate at its next poll.');
  }

  async function reject(form: FormValues): Promise<void> {
    await call('rejectRequest', { id, reason: form.text('reason') });
    showToast('Rejected the request.');
  }

  return (
    <div class="actions">
      <DialogButton
        button={{ text: 'Reject' }}
        title="Reject this request?"
        lead={<Foreign>{titleOf(request)}</Foreign>}
        submit="Reject request"
        danger
        onSubmit={reject}
      >
        <TextField name="reason" label="Reason" hint="The device is told." wide />
      </DialogButton>
      <Button kind="primary" onClick={approve}>
        Approve
      </Button>
    </div>
  );
}

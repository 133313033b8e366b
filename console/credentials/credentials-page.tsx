import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { CredentialView } from '../../lib/contract/credentials.js';
import { call } from '../api/client.js';
import { useQuery } from '../api/query.js';
import { usePaging } from '../state/paging.js';
import { useIsAdmin } from '../state/session.js';
import { Badge, type Look } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Copyable } from '../ui/copy.js';
import { DialogButton } from '../ui/dialog.js';
import { Card, Page } from '../ui/layout.js';
import { AuthorityLink } from '../ui/links.js';
import { Empty, Loaded, Warnings } from '../ui/states.js';
import { Pager, Table, type Column } from '../ui/table.js';
import { RelativeTime } from '../ui/time.js';
import { APPROVALS, CreateCredential } from './create-credential.js';

const STATES: Record<CredentialView['state'], Look> = {
  active: { label: 'Active', tone: 'good' },
  spent: { label: 'Spent', tone: 'plain' },
  expired: { label: 'Expired', tone: 'plain' },
};

const COLUMNS: Column<CredentialView>[] = [
  { title: 'Name', kind: 'main', cell: ({ name }) => <strong>{name}</strong> },
  { title: 'State', cell: ({ state }) => <Badge {...STATES[state]} /> },
  { title: 'Authority', kind: 'minor', cell: (row) => <AuthorityLink name={row.authority} /> },
  { title: 'Approval', kind: 'minor', cell: ({ approval }) => APPROVALS[approval] },
  {
    title: 'Uses',
    kind: 'minor',
    cell: ({ uses, maxUses }) => (maxUses ? `${uses} of ${maxUses}` : uses),
  },
  {
    title: 'Expiry',
    kind: 'minor',
    cell: ({ expiresAt }) => (expiresAt ? <RelativeTime time={expiresAt} /> : 'Never'),
  },
  { title: 'Actions', kind: 'actions', cell: ({ name }) => <Actions name={name} /> },
];

export function CredentialsPage(): VNode {
  const paging = usePaging({});
  const query = useQuery('listCredentials', paging.request);
  return (
    <Page
      title="Credentials"
      lead="Secrets that any device can enroll with: the SCEP challenge password, or the CMP secret."
      actions={<CreateCredential />}
    >
      <Card>
        <Loaded query={query}>
          {({ credentials, nextPageToken }) => (
            <>
              <Table
                columns={COLUMNS}
                rows={credentials}
                keyOf={({ name }) => name}
                empty={
                  <Empty icon="credentials" title="No credentials">
                    Until there is one, only devices with a secret of their own can enroll.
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

function Actions({ name }: { name: string }): VNode | null {
  const [secret, setSecret] = useState<string>();
  if (!useIsAdmin()) return null;

  async function toggle(): Promise<void> {
    setSecret(secret ? undefined : (await call('getCredentialSecret', { name })).secret);
  }

  return (
    <div class="actions">
      {secret && <Copyable text={secret} what="secret" />}
      <Button onClick={toggle}>{secret ? 'Hide' : 'Show secret'}</Button>
      <DialogButton
        button={{ text: 'Delete', kind: 'danger', label: `Delete ${name}` }}
        title={`Delete ${name}?`}
        lead="No device can enroll with it any more. Its certificates stay."
        submit="Delete credential"
        danger
        onSubmit={() => call('deleteCredential', { name })}
      >
        <DeletionWarnings name={name} />
      </DialogButton>
    </div>
  );
}

function DeletionWarnings({ name }: { name: string }): VNode {
  const query = useQuery('describeCredentialDeletion', { name }, { every: 'once' });
  return <Loaded query={query}>{({ warnings }) => <Warnings warnings={warnings} />}</Loaded>;
}

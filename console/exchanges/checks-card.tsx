import type { VNode } from 'preact';
import type { StatusCheck } from '../../lib/contract/exchanges.js';
import { linkTo } from '../state/route.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/layout.js';
import { AuthorityLink, DeviceLink, shortSerial } from '../ui/links.js';
import { Table, type Column } from '../ui/table.js';
import { CHECK_STATUSES } from './looks.js';

const COLUMNS: Column<StatusCheck & { key: string }>[] = [
  {
    title: 'Serial',
    kind: 'main',
    cell: ({ serial }) => (
      <a class="mono" href={linkTo(['exchanges'], { serial })} title={serial}>
        {shortSerial(serial)}
      </a>
    ),
  },
  {
    title: 'Answer',
    cell: ({ status }) => (status ? <Badge {...CHECK_STATUSES[status]} /> : 'No status sent'),
  },
  { title: 'Device', cell: ({ device }) => device && <DeviceLink name={device} /> },
  {
    title: 'Authority',
    kind: 'minor',
    cell: ({ authority }) => authority && <AuthorityLink name={authority} />,
  },
];

export function ChecksCard({ checks }: { checks: StatusCheck[] }): VNode {
  // A request may ask about one certificate twice.
  const rows = checks.map((check, index) => ({ ...check, key: String(index) }));
  return (
    <Card title="Certificates asked about">
      <Table columns={COLUMNS} rows={rows} keyOf={({ key }) => key} empty={<></>} />
    </Card>
  );
}

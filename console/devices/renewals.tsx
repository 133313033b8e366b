import type { VNode } from 'preact';
import type { DeviceView, RenewalView } from '../../lib/contract/devices.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/layout.js';
import { CertificateLink } from '../ui/links.js';
import { Empty, Warnings } from '../ui/states.js';
import { Table, type Column } from '../ui/table.js';
import { formatMoment } from '../ui/time.js';
import { describeTiming, EVIDENCE } from './looks.js';
import { VerdictLabel } from './timeline-marks.js';

export function Renewals({
  device,
  title = 'Renewals',
}: {
  device: DeviceView;
  title?: string;
}): VNode {
  // After a rollover, a device's certificates are from more than one authority.
  const authorityOf = (serial: string) =>
    device.certificates.find((one) => one.serial === serial)?.authority ?? device.authority;

  const lastWarnings = device.renewals.at(-1)?.warnings ?? [];

  const columns: Column<RenewalView>[] = [
    { title: 'Verdict', cell: ({ verdict }) => <VerdictLabel verdict={verdict} /> },
    { title: 'When', cell: ({ at }) => formatMoment(at) },
    { title: 'Timing', cell: describeTiming },
    { title: 'Evidence', cell: ({ evidence }) => <Badge {...EVIDENCE[evidence]} /> },
    { title: 'Lifetime left', kind: 'minor', cell: (row) => `${row.percentLeft.toFixed(1)}%` },
    { title: 'Key', kind: 'minor', cell: ({ keyChanged }) => (keyChanged ? 'New' : 'Same') },
    { title: 'Refused first', kind: 'minor', cell: ({ failedAttempts }) => failedAttempts },
    { title: 'By', kind: 'minor', cell: ({ protocol }) => protocol.toUpperCase() },
    {
      title: 'Certificate',
      kind: 'minor',
      cell: ({ serial }) => <CertificateLink authority={authorityOf(serial)} serial={serial} />,
    },
  ];

  return (
    <Card title={title}>
      <div class="scrolling">
        <Table
          columns={columns}
          rows={device.renewals.toReversed()}
          keyOf={({ serial }) => serial}
          empty={
            <Empty icon="certificates" title="No renewals yet">
              Each shows here as it happens, with its verdict.
            </Empty>
          }
        />
      </div>
      {lastWarnings.length > 0 && (
        <div class="inset">
          <Warnings warnings={lastWarnings} />
        </div>
      )}
    </Card>
  );
}

import type { VNode } from 'preact';
import type { AuthorityCertificateView, AuthorityView } from '../../lib/contract/authorities.js';
import { Card } from '../ui/layout.js';
import { AuthorityLink, CertificateLink, shortSerial } from '../ui/links.js';
import { Table, type Column } from '../ui/table.js';
import { RelativeTime } from '../ui/time.js';

const ROLES: Record<AuthorityCertificateView['role'], string> = {
  current: 'Current',
  earlier: 'Earlier',
  cross: 'Cross-certificate',
  rootLink: 'Link between roots',
};

const COLUMNS: Column<AuthorityCertificateView>[] = [
  {
    title: 'Serial',
    kind: 'main',
    cell: ({ authority, serial }) =>
      authority ? (
        <CertificateLink authority={authority} serial={serial} />
      ) : (
        <code>{shortSerial(serial)}</code>
      ),
  },
  { title: 'Role', cell: ({ role }) => ROLES[role] },
  {
    title: 'Issued by',
    kind: 'minor',
    cell: ({ authority }) => authority && <AuthorityLink name={authority} />,
  },
  { title: 'Revocation', kind: 'minor', cell: ({ reason }) => reason },
  { title: 'Expiry', kind: 'minor', cell: ({ notAfter }) => <RelativeTime time={notAfter} /> },
  { title: 'Verifies', cell: ({ verifies }) => (verifies ? 'Yes' : 'No') },
];

/** Shown only if the authority has more certificates than its current one. */
export function KeyCertificates({
  certificates,
}: Pick<AuthorityView, 'certificates'>): VNode | null {
  if (certificates.length < 2) return null;
  return (
    <Card title="Certificates for its key">
      <Table
        columns={COLUMNS}
        rows={certificates}
        keyOf={({ authority, serial }) => `${authority}/${serial}`}
        empty={<></>}
      />
    </Card>
  );
}

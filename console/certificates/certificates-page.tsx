import type { VNode } from 'preact';
import type { CertificateView } from '../../lib/contract/certificates.js';
import { useQuery } from '../api/query.js';
import { AuthorityFilter } from '../authorities/authority-choice.js';
import { usePaging } from '../state/paging.js';
import { linkTo, useFilters } from '../state/route.js';
import { Foreign, labelsOf } from '../ui/badge.js';
import { oneOf } from '../ui/choices.js';
import { ChoiceFilter, EmptyList, FilterBar, LinkedFilter, SearchFilter } from '../ui/filters.js';
import { Card, Page } from '../ui/layout.js';
import { AuthorityLink, shortSerial } from '../ui/links.js';
import { Loaded } from '../ui/states.js';
import { Pager, Table, type Column } from '../ui/table.js';
import { RelativeTime } from '../ui/time.js';
import { CertificateBadges } from './certificate-badges.js';
import { IssueCertificate } from './certificate-forms.js';
import { CERTIFICATE_STATUSES, titleOf, USABILITIES } from './looks.js';

const EXPIRIES = {
  '1d': 'Expires in a day',
  '7d': 'Expires in a week',
  '30d': 'Expires in 30 days',
};

/** Too much hex to be part of a name. */
const SERIAL = /^(0x)?([0-9a-f]:?){16,}$/i;

const COLUMNS: Column<CertificateView>[] = [
  {
    title: 'Subject',
    kind: 'main',
    cell: (row) => (
      <>
        <a href={linkTo(['certificates', row.authority, row.serial])}>
          <Foreign>{titleOf(row)}</Foreign>
        </a>
        <small>
          <Foreign>{row.subject && row.altNames.slice(0, 4).join(', ')}</Foreign>
        </small>
      </>
    ),
  },
  { title: 'Status', cell: (row) => <CertificateBadges certificate={row} /> },
  { title: 'Serial', kind: 'minor', cell: ({ serial }) => <code>{shortSerial(serial)}</code> },
  { title: 'Authority', kind: 'minor', cell: (row) => <AuthorityLink name={row.authority} /> },
  { title: 'Key', kind: 'minor', cell: ({ key }) => key },
  { title: 'Issued', kind: 'minor', cell: ({ issuedAt }) => <RelativeTime time={issuedAt} /> },
  { title: 'Expiry', kind: 'minor', cell: ({ notAfter }) => <RelativeTime time={notAfter} /> },
];

export function CertificatesPage(): VNode {
  const { search = '', status, usable, authority, device, expires } = useFilters();
  const sought = search.trim() || undefined;
  const filter = {
    ...(sought && SERIAL.test(sought) ? { serial: sought } : { name: sought }),
    status: oneOf(CERTIFICATE_STATUSES, status),
    usable: oneOf(USABILITIES, usable) && usable === 'true',
    expiresWithin: oneOf(EXPIRIES, expires),
    authority,
    device,
  };
  const paging = usePaging(filter);
  const query = useQuery('searchCertificates', { ...filter, ...paging.request });
  const statuses = labelsOf(CERTIFICATE_STATUSES);

  return (
    <Page
      title="Certificates"
      lead="All that this lab has issued, newest first."
      actions={<IssueCertificate />}
    >
      <FilterBar>
        <SearchFilter name="search" label="Search by name or serial" />
        <ChoiceFilter name="status" label="Status" unset="Any status" choices={statuses} />
        <ChoiceFilter name="usable" label="Usable" unset="Usable or not" choices={USABILITIES} />
        <AuthorityFilter />
        <ChoiceFilter name="expires" label="Expiry" unset="Any expiry" choices={EXPIRIES} />
        <LinkedFilter name="device" label="Device" />
      </FilterBar>
      <Card>
        <Loaded query={query}>
          {({ certificates, nextPageToken }) => (
            <>
              <Table
                columns={COLUMNS}
                rows={certificates}
                keyOf={(row) => `${row.authority}/${row.serial}`}
                empty={
                  <EmptyList icon="certificates" title="No certificates yet">
                    Enroll a device, or paste a request to issue one.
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

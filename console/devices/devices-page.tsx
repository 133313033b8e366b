import type { VNode } from 'preact';
import { useQuery } from '../api/query.js';
import { AuthorityFilter } from '../authorities/authority-choice.js';
import { usePaging } from '../state/paging.js';
import { useFilters } from '../state/route.js';
import { labelsOf } from '../ui/badge.js';
import { oneOf } from '../ui/choices.js';
import { ChoiceFilter, EmptyList, FilterBar, SearchFilter } from '../ui/filters.js';
import { Card, Page } from '../ui/layout.js';
import { Loaded } from '../ui/states.js';
import { Pager } from '../ui/table.js';
import { AddDevice } from './device-forms.js';
import { DeviceList } from './device-list.js';
import { DEVICE_STATES } from './looks.js';
import { Legend } from './timeline-marks.js';

const STATES = { ...labelsOf(DEVICE_STATES), failing: 'Last attempt refused' };

export function DevicesPage(): VNode {
  const { name, state, authority } = useFilters();
  const filter = {
    name: name?.trim(),
    authority,
    state: oneOf(DEVICE_STATES, state),
    failing: state === 'failing' || undefined,
  };
  const paging = usePaging(filter, 25);
  const query = useQuery('listDevices', { ...filter, ...paging.request });

  return (
    <Page
      title="Devices"
      lead="Each device's certificates, and how its renewals met its trigger."
      actions={<AddDevice />}
    >
      <FilterBar>
        <SearchFilter name="name" label="Search by name" />
        <ChoiceFilter name="state" label="State" unset="Any state" choices={STATES} />
        <AuthorityFilter />
      </FilterBar>
      <Card>
        <Loaded query={query}>
          {({ devices, nextPageToken }) => (
            <>
              {devices.length > 0 ? <DeviceList devices={devices} /> : <NoDevices />}
              {devices.length > 0 && <Legend />}
              <Pager paging={paging} next={nextPageToken} />
            </>
          )}
        </Loaded>
      </Card>
    </Page>
  );
}

function NoDevices(): VNode {
  return (
    <EmptyList icon="devices" title="No devices yet">
      A device shows here when it is added, or when it first enrolls with a credential.
    </EmptyList>
  );
}

import type { VNode } from 'preact';
import type { DeviceState } from '../../lib/contract/devices.js';
import { useQuery } from '../api/query.js';
import type { Reply } from '../api/routes.js';
import { Hierarchy } from '../authorities/hierarchy.js';
import { CredentialJunos } from '../devices/junos.js';
import { DEVICE_STATES } from '../devices/looks.js';
import { linkTo } from '../state/route.js';
import { useIsAdmin } from '../state/session.js';
import { Card, Page } from '../ui/layout.js';
import { formatCount } from '../ui/numbers.js';
import { Loaded } from '../ui/states.js';
import { Activity } from './activity.js';
import { Attention, Failures } from './attention.js';
import { FirstDevice } from './first-device.js';

type Counts = Reply<'countDevices'>['counts'];

export function OverviewPage(): VNode {
  const isAdmin = useIsAdmin();
  return (
    <Page title="Overview" lead="Devices by state, what needs you, and what has just happened.">
      <Loaded query={useQuery('countDevices', {})}>
        {({ counts }) => {
          const hasDevices = counts.some(({ count }) => count > 0);
          return (
            <>
              {hasDevices && <Tiles counts={counts} />}
              <div class="columns">
                <div class="stack">
                  <Attention onlyIfAny={!hasDevices} />
                  <Failures />
                  {!hasDevices && <FirstDevice />}
                </div>
                <div class="stack">
                  <Card title="Authorities">
                    <Hierarchy />
                  </Card>
                  <Activity onlyIfAny={!hasDevices} />
                </div>
              </div>
              {!hasDevices && isAdmin && <CredentialJunos />}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}

function Tiles({ counts }: { counts: Counts }): VNode {
  const states = Object.keys(DEVICE_STATES) as DeviceState[];
  const totalOf = (state: DeviceState) =>
    counts.filter((row) => row.state === state).reduce((sum, { count }) => sum + count, 0);
  return (
    <nav class="tiles" aria-label="Devices by state">
      {states.map((state) => {
        const { label, tone } = DEVICE_STATES[state];
        const total = totalOf(state);
        return (
          <a
            key={state}
            class={`card tile ${total > 0 ? tone : 'plain'}`}
            href={linkTo(['devices'], { state })}
          >
            <strong>{formatCount(total)}</strong>
            {label}
          </a>
        );
      })}
    </nav>
  );
}

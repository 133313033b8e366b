import type { VNode } from 'preact';
import { isCiscoShaped } from '../../lib/base/cisco.js';
import { windowOf } from '../../lib/client/time-window.js';
import { formatLabels } from '../../lib/base/labels.js';
import { currentCertificate, hiddenTrouble } from '../../lib/client/standing.js';
import type { DeviceView, InUse as Sighting } from '../../lib/contract/devices.js';
import { useQuery } from '../api/query.js';
import { useNow } from '../state/clock.js';
import { linkTo } from '../state/route.js';
import { useIsAdmin } from '../state/session.js';
import { Foreign } from '../ui/badge.js';
import { Card, Facts, Page } from '../ui/layout.js';
import { AuthorityLink, CertificateLink } from '../ui/links.js';
import { Loaded, Notice } from '../ui/states.js';
import { Moment } from '../ui/time.js';
import { DeleteDevice, EditDevice } from './device-forms.js';
import { DeviceBadges } from './device-list.js';
import { DeviceJunos } from './junos.js';
import { describeTrigger } from './looks.js';
import { Renewals } from './renewals.js';
import { Legend } from './timeline-marks.js';
import { Axis, Timeline } from './timeline.js';
import { UnknownDevice } from './unknown-device.js';

const MOST_BARS = 12;

export function DevicePage({ name }: { name: string }): VNode {
  const query = useQuery('getDevice', { name });
  const device = query.data;
  const actions = device && (
    <>
      <a class="button" href={linkTo(['exchanges'], { device: name })}>
        Its exchanges
      </a>
      <a class="button" href={linkTo(['certificates'], { device: name })}>
        Its certificates
      </a>
      <EditDevice device={device} />
      <DeleteDevice name={name} />
    </>
  );
  return (
    <Page
      title={name}
      within="Devices"
      badges={device && <DeviceBadges device={device} />}
      actions={actions}
    >
      {query.error?.status === 404 ? (
        <UnknownDevice name={name} />
      ) : (
        <Loaded query={query}>{(device) => <Device device={device} />}</Loaded>
      )}
    </Page>
  );
}

function Device({ device }: { device: DeviceView }): VNode {
  const { name, failedAttempts, lastFailure, certificates, beforeReset } = device;
  const { subject, dns, email, ip, triggerPercent, renewBefore, lifetime, profile } = device;
  const inJunos = [
    subject,
    dns,
    email,
    ip,
    triggerPercent,
    renewBefore,
    lifetime,
    profile,
    device.junos,
  ];
  return (
    <>
      {failedAttempts > 0 && (
        <Notice tone="bad">
          <strong>Its last attempt failed.</strong>
          <p>
            <Foreign>{lastFailure}</Foreign>{' '}
            <a href={linkTo(['exchanges'], { device: name, outcome: 'failed' })}>
              See what it sent
            </a>
          </p>
        </Notice>
      )}
      <TimelineCard device={{ ...device, certificates: certificates.slice(-MOST_BARS) }} />
      <Details device={device} />
      {certificates.length > 0 && <Renewals device={device} />}
      {beforeReset && beforeReset.renewalCount > 0 && (
        <Renewals device={{ ...device, ...beforeReset }} title="Renewals before the reset" />
      )}
      {useIsAdmin() ? (
        !isCiscoShaped(subject) && <DeviceJunos key={JSON.stringify(inJunos)} device={device} />
      ) : (
        <p class="muted">The Junos configuration holds a secret, so it needs an admin token.</p>
      )}
    </>
  );
}

function TimelineCard({ device }: { device: DeviceView }): VNode | null {
  const now = useNow();
  const window = windowOf(device, now);
  if (!window) return null;
  return (
    <Card title="Timeline">
      <div class="inset">
        <Axis window={window} now={now} />
        <Timeline device={device} window={window} now={now} lanes={device.certificates.length} />
      </div>
      <Legend />
    </Card>
  );
}

function Details({ device }: { device: DeviceView }): VNode {
  const { subject, renewalDueAt, notAfter, dueIn } = device;
  const altNames = [...device.dns, ...device.email, ...device.ip].join(', ');
  const labels = formatLabels(device.labels).join(', ');
  const current = currentCertificate(device);
  return (
    <Card title="Details">
      <Facts
        facts={[
          ['Subject', subject && <Foreign>{subject}</Foreign>],
          ['Alternative names', altNames && <Foreign>{altNames}</Foreign>],
          ['Address', device.address],
          ['Labels', labels && <Foreign>{labels}</Foreign>],
          ['Authority', <AuthorityLink name={device.authority} />],
          ['Credential', device.credential],
          ['Profile', device.profile],
          ['Lifetime', device.lifetime],
          ['Trigger', describeTrigger(device) + (dueIn ? `, reached ${dueIn} after issue` : '')],
          ['Reset', device.resetAt && <Moment time={device.resetAt} />],
          ['Current certificate', current && <CertificateLink {...current} />],
          ['Last seen in use', device.inUse && <InUse device={device} inUse={device.inUse} />],
          ['Not usable', hiddenTrouble(device)],
          ['Renewal due', renewalDueAt && <Moment time={renewalDueAt} />],
          ['Expires', notAfter && <Moment time={notAfter} />],
        ]}
      />
    </Card>
  );
}

function InUse({ device, inUse }: { device: DeviceView; inUse: Sighting }): VNode {
  const which =
    inUse.serial === device.serial
      ? 'Its current certificate'
      : `Another certificate, ${inUse.serial}`;
  return (
    <>
      {which}, by {inUse.by.toUpperCase()}, <Moment time={inUse.seenAt} />
    </>
  );
}

import type { ComponentChildren, VNode } from 'preact';
import { DAY } from '../../lib/base/duration.js';
import { percentOf, ticksOf, type TimeWindow } from '../../lib/client/time-window.js';
import { barOf, faultOf, type BarExtent } from '../../lib/client/timeline.js';
import type { DeviceView, RenewalView } from '../../lib/contract/devices.js';
import { linkTo } from '../state/route.js';
import { counted } from '../ui/numbers.js';
import { formatMoment, formatSpan } from '../ui/time.js';
import { describeTiming, EVIDENCE, VERDICTS } from './looks.js';
import { FaultMark, TriggerMark, VerdictMark } from './timeline-marks.js';

const LANE_HEIGHT = 22;
const BAR_HEIGHT = 10;
const MARGIN = 5;

type Certificate = DeviceView['certificates'][number];

interface TimelineProps {
  device: DeviceView;
  window: TimeWindow;
  now: number;
  /** Certificates take turns among this many rows. */
  lanes: number;
}

export function Timeline({ device, window, now, lanes }: TimelineProps): VNode {
  const { certificates, renewals } = device;
  const height = lanes * LANE_HEIGHT + 2 * MARGIN;
  const x = (time: number) => `${percentOf(window, time)}%`;
  const middleOf = (index: number) => MARGIN + ((index % lanes) + 0.5) * LANE_HEIGHT;

  return (
    <svg class="timeline" height={height} role="img" aria-label={describeRun(device)}>
      {ticksOf(window).times.map((time) => (
        <line key={time} class="grid" x1={x(time)} x2={x(time)} y2={height} />
      ))}
      {certificates.map((certificate, index) => (
        <svg key={certificate.serial} y={middleOf(index)}>
          <Bar
            certificate={certificate}
            extent={barOf(certificate, certificates.slice(index + 1), lanes, window)}
            isCurrent={certificate.serial === device.serial}
          />
        </svg>
      ))}
      {certificates.map(
        (certificate, index) =>
          faultOf(certificate) && (
            <svg
              key={certificate.serial}
              x={x(Date.parse(certificate.issuedAt))}
              y={middleOf(index)}
            >
              <title>Failed attempt: the fault {faultOf(certificate)} spoiled it</title>
              {/* A retry puts a verdict on the same spot. */}
              <g transform={certificate.fault ? undefined : 'translate(-14)'}>
                <FaultMark />
              </g>
            </svg>
          ),
      )}
      {now <= window.end && <line class="now" x1={x(now)} x2={x(now)} y2={height} />}
      {renewals.map((renewal) => {
        const index = certificates.findIndex(({ serial }) => serial === renewal.serial);
        if (index < 0) return null;
        return (
          <svg key={renewal.serial} x={x(Date.parse(renewal.at))} y={middleOf(index)}>
            <title>{describeRenewal(renewal)}</title>
            <VerdictMark verdict={renewal.verdict} />
          </svg>
        );
      })}
    </svg>
  );
}

interface BarProps {
  certificate: Certificate;
  extent: BarExtent;
  isCurrent: boolean;
}

/** Solid while it is in use, and faint for the rest of its validity. */
function Bar({ certificate, extent, isCurrent }: BarProps): VNode {
  const { authority, serial, status, dueAt, fault } = certificate;
  const { start, end, usedUntil, due } = extent;
  const upTo = (percent: number) => ({
    x: `${start}%`,
    width: `${Math.max(percent - start, 0.3)}%`,
    y: -BAR_HEIGHT / 2,
    height: BAR_HEIGHT,
    rx: 3,
  });
  const look = isCurrent ? `current ${status}` : '';

  return (
    <>
      <a href={linkTo(['certificates', authority, serial])} tabindex={-1}>
        <title>{describeCertificate(certificate)}</title>
        <rect class="bar rest" {...upTo(end)} />
        {!fault && <rect class={`bar ${look}`} {...upTo(usedUntil)} />}
      </a>
      {dueAt && due !== undefined && (
        <At percent={due}>
          <title>Due {formatMoment(dueAt)}</title>
          <TriggerMark />
        </At>
      )}
    </>
  );
}

function At({ percent, children }: { percent: number; children: ComponentChildren }): VNode {
  return <svg x={`${percent}%`}>{children}</svg>;
}

export function Axis({ window, now }: { window: TimeWindow; now: number }): VNode {
  const { step, times } = ticksOf(window);
  const nowAt = percentOf(window, now);
  const isPast = now > window.end;
  const room = isPast ? 20 : 9;
  const clearOfNow = times.filter((time) => Math.abs(percentOf(window, time) - nowAt) > room);
  return (
    <svg class="timeline axis" height="18" aria-hidden="true">
      {clearOfNow.map((time) => (
        <text key={time} x={`${percentOf(window, time)}%`} y="13">
          {tickLabel(time, step)}
        </text>
      ))}
      <text class={isPast ? 'now-label beyond' : 'now-label'} x={`${nowAt}%`} y="13">
        {isPast ? `${formatSpan(now - window.end)} ago` : 'now'}
      </text>
    </svg>
  );
}

function tickLabel(time: number, step: number): string {
  const [day = '', clock = ''] = formatMoment(time).split(' ');
  if (step >= DAY) return day;
  return step >= 60_000 ? clock.slice(0, 5) : clock;
}

function describeCertificate(certificate: Certificate): string {
  const { serial, issuedAt, notAfter, revokedAt, fault } = certificate;
  const spoiled = fault ? `\nSpoiled by the fault ${fault}` : '';
  const end = revokedAt ? `Revoked ${formatMoment(revokedAt)}` : `Until ${formatMoment(notAfter)}`;
  return `${serial}\nIssued ${formatMoment(issuedAt)}\n${end}${spoiled}`;
}

function describeRenewal(renewal: RenewalView): string {
  const facts = [
    VERDICTS[renewal.verdict ?? 'none'].label,
    describeTiming(renewal),
    `${Math.round(renewal.percentLeft)}% left`,
    EVIDENCE[renewal.evidence].label.toLowerCase(),
  ];
  return `${facts.filter(Boolean).join(', ')}\n${formatMoment(renewal.at)}`;
}

function describeRun({ name, certificates, renewals }: DeviceView): string {
  const verdicts = renewals.map(({ verdict }) => VERDICTS[verdict ?? 'none'].label.toLowerCase());
  const run = `Timeline of ${name}: ${counted(certificates.length, 'certificate')}`;
  const faults = certificates.flatMap((certificate) => faultOf(certificate) ?? []);
  const renewed = verdicts.length > 0 ? `, renewed ${verdicts.join(', ')}` : '';
  return `${run}${renewed}${faults.length > 0 ? `, spoiled by ${faults.join(', ')}` : ''}`;
}

import type { VNode } from 'preact';
import type { RenewalView } from '../../lib/contract/devices.js';
import { VERDICTS } from './looks.js';

type VerdictName = keyof typeof VERDICTS;

/** Each verdict has a shape of its own, so that it can be told without its colour. */
const GLYPHS: Record<VerdictName, string> = {
  early: 'M1.5-3.5L-2 0l3.5 3.5',
  onTime: 'M-3.5 0l2.5 2.5L3.5-2.5',
  late: 'M-1.5-3.5L2 0l-3.5 3.5',
  missed: 'M-2.8-2.8l5.6 5.6M2.8-2.8l-5.6 5.6',
  none: 'M-2.5 0h5',
};

/** Drawn around the origin. */
export function VerdictMark({ verdict = 'none' }: { verdict?: VerdictName }): VNode {
  return (
    <g class={`verdict ${VERDICTS[verdict].tone}`} data-verdict={verdict}>
      <circle r="8.5" />
      <path d={GLYPHS[verdict]} />
    </g>
  );
}

/** An attempt whose certificate or reply a fault spoiled. */
export function FaultMark(): VNode {
  return <path class="fault-mark" d="M1.5-7l-6 8h4l-1 6 6-8h-4z" />;
}

export function TriggerMark(): VNode {
  return <path class="trigger" d="M0 7V-7M-3-10h6L0-6z" />;
}

export function VerdictLabel({ verdict }: Pick<RenewalView, 'verdict'>): VNode {
  return (
    <span class="legend-item">
      <svg viewBox="-10 -10 20 20" aria-hidden="true">
        <VerdictMark verdict={verdict} />
      </svg>
      {VERDICTS[verdict ?? 'none'].label}
    </span>
  );
}

export function Legend(): VNode {
  return (
    <div class="legend">
      <span class="legend-item">
        <svg viewBox="-10 -10 20 20" aria-hidden="true">
          <rect class="bar current" x="-10" y="-4" width="20" height="8" rx="3" />
        </svg>
        Certificate
      </span>
      <span class="legend-item">
        <svg viewBox="-10 -12 20 20" aria-hidden="true">
          <TriggerMark />
        </svg>
        Trigger
      </span>
      <VerdictLabel verdict="early" />
      <VerdictLabel verdict="onTime" />
      <VerdictLabel verdict="late" />
      <VerdictLabel verdict="missed" />
      <span class="legend-item">
        <svg viewBox="-10 -10 20 20" aria-hidden="true">
          <FaultMark />
        </svg>
        Spoiled by a fault
      </span>
    </div>
  );
}

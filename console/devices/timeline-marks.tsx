import type { VNode } from 'preact';
import { FAULT_GLYPH, TRIGGER_GLYPH, VERDICT_GLYPHS } from '../../lib/client/timeline.js';
import type { RenewalView } from '../../lib/contract/devices.js';
import { VERDICTS } from './looks.js';

type VerdictName = keyof typeof VERDICTS;

/** Drawn around the origin. */
export function VerdictMark({ verdict = 'none' }: { verdict?: VerdictName }): VNode {
  return (
    <g class={`verdict ${VERDICTS[verdict].tone}`} data-verdict={verdict}>
      <circle r="8.5" />
      <path d={VERDICT_GLYPHS[verdict]} />
    </g>
  );
}

/** An attempt whose certificate or reply a fault spoiled. */
export function FaultMark(): VNode {
  return <path class="fault-mark" d={FAULT_GLYPH} />;
}

export function TriggerMark(): VNode {
  return <path class="trigger" d={TRIGGER_GLYPH} />;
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

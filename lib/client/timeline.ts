// The shapes on a renewal timeline, which the console and the HTML report both draw.
import type { DeviceCertificate, Verdict } from '../contract/devices.js';
import { percentOf, type TimeWindow } from './time-window.js';

/** Each verdict has a shape of its own, so that it can be told without its colour. */
export const VERDICT_GLYPHS: Record<Verdict | 'none', string> = {
  early: 'M1.5-3.5L-2 0l3.5 3.5',
  onTime: 'M-3.5 0l2.5 2.5L3.5-2.5',
  late: 'M-1.5-3.5L2 0l-3.5 3.5',
  missed: 'M-2.8-2.8l5.6 5.6M2.8-2.8l-5.6 5.6',
  none: 'M-2.5 0h5',
};
export const FAULT_GLYPH = 'M1.5-7l-6 8h4l-1 6 6-8h-4z';
export const TRIGGER_GLYPH = 'M0 7V-7M-3-10h6L0-6z';

/** Where a certificate lies, in percent of the window. */
export interface BarExtent {
  start: number;
  /** When the next sound certificate took over. */
  usedUntil: number;
  end: number;
  /** Its trigger, if that is to be drawn. */
  due?: number;
}

/** Certificates take turns among `lanes` rows, so a bar also ends where its row is needed again. */
export function barOf(
  { issuedAt, notAfter, revokedAt, dueAt, fault }: DeviceCertificate,
  later: readonly DeviceCertificate[],
  lanes: number,
  window: TimeWindow,
): BarExtent {
  const earliest = (...times: (string | undefined)[]) =>
    Math.min(...times.map((time) => (time ? percentOf(window, Date.parse(time)) : 100)));
  const end = earliest(notAfter, revokedAt, later[lanes - 1]?.issuedAt);
  const due = earliest(dueAt);
  return {
    start: earliest(issuedAt),
    usedUntil: Math.min(end, earliest(later.find((each) => !each.fault)?.issuedAt)),
    end,
    due: !fault && due <= end && due < 100 ? due : undefined,
  };
}

export function faultOf({ fault, replyFault }: DeviceCertificate): string | undefined {
  return fault ?? replyFault;
}

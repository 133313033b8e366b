import type { VNode } from 'preact';

/** Strokes on a 20 by 20 grid. */
const PATHS = {
  overview: 'M3 3h6v8H3zM11 3h6v4h-6zM11 9h6v8h-6zM3 13h6v4H3z',
  devices: 'M2.5 4h15v5h-15zM2.5 11h15v5h-15zM5.5 6.5h1M5.5 13.5h1',
  certificates:
    'M10 15H2.5V4h15v5M5.5 7.5h6M5.5 11h3M15 10.5a2 2 0 1 0 .01 0M13.5 14.5V18l1.5-1 1.5 1v-3.5',
  authorities: 'M7.5 2.5h5v4h-5zM2.5 13.5h5v4h-5zM12.5 13.5h5v4h-5zM10 6.5V10M5 13.5V10h10v3.5',
  credentials: 'M6.5 10a3.5 3.5 0 1 0 .01 0M9 11l7.5-7.5M14 6l2.5 2.5',
  requests: 'M2.5 11l2.5-7h10l2.5 7v5h-15zM2.5 11H7l1 2h4l1-2h4.5',
  exchanges: 'M3 6.5h13M13 3.5l3 3-3 3M17 13.5H4M7 10.5l-3 3 3 3',
  faults: 'M11 2L4 11.5h5.5L9 18l7-9.5h-5.5z',
  runs: 'M7 4H4v13.5h12V4h-3M7 2.5h6v3H7zM7 11.5l2.2 2.2L13 9.5',
  warning: 'M10 3L2 17h16zM10 8.5v3.5M10 14.5v.1',
  add: 'M10 4v12M4 10h12',
  copy: 'M7 7h10v10H7zM13 4V3H3v10h1',
  check: 'M4 10.5l4 4 8-9',
  download: 'M10 3v10M6 9.5l4 4 4-4M3.5 17h13',
  close: 'M5 5l10 10M15 5L5 15',
};
export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

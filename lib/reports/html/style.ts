// The report's style sheet. Its colours are those of the console's light theme.

const BASE = `
:root {
  --page: #f6f7f9; --surface: #fff; --sunken: #f3f4f7; --line: #e3e6eb;
  --text: #171b24; --muted: #5b6474; --accent: #3a50d0;
  --mono: ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
  print-color-adjust: exact; -webkit-print-color-adjust: exact;
}
.passed, .onTime { --tone: #12733f; --wash: #e2f3e9; }
.failed, .missed { --tone: #bf2532; --wash: #fdecec; }
.inconclusive, .late { --tone: #9a5400; --wash: #fff1d6; }
.knownDeviation { --tone: #7040b5; --wash: #f1eafb; }
.observed, .early { --tone: #0b69a8; --wash: #e4f1fb; }
.skipped { --tone: #6b7485; --wash: #eef0f3; }
* { box-sizing: border-box; margin: 0; }
body {
  max-width: 1240px; margin: 0 auto; padding: 0 24px 64px; background: var(--page); color: var(--text);
  font: 14px/1.5 Inter, system-ui, -apple-system, 'Segoe UI', sans-serif; overflow-wrap: anywhere;
}
h2 { margin: 40px 0 10px; font-size: 20px; font-weight: 650; letter-spacing: -0.01em; }
h3 { font-size: 15px; font-weight: 600; }
section > h3 { margin: 24px 0 8px; }
h3 small { display: inline; margin-left: 6px; }
h4 { margin: 14px 0 4px; font-size: 13px; font-weight: 600; }
strong { font-weight: 600; }
small { display: block; color: var(--muted); font-size: 12.5px; font-weight: 400; }
ul { padding: 0; list-style: none; }
ol { padding-left: 24px; font-size: 13px; }
ol ::marker { color: var(--muted); }
a { text-decoration: none; }
a[href] { color: var(--accent); }
code, pre { font-family: var(--mono); font-size: 0.9em; }
pre { margin-top: 8px; padding: 12px; border-radius: 8px; background: var(--sunken); white-space: pre-wrap; }
dl { display: grid; grid-template-columns: 96px minmax(0, 1fr); gap: 4px 12px; align-content: start; }
dt, summary { color: var(--muted); }
details { margin-top: 12px; }
summary { cursor: pointer; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 8px 16px; text-align: left; vertical-align: top; font-weight: 400; }
thead th { color: var(--muted); font-size: 12.5px; font-weight: 500; }
tbody tr { border-top: 1px solid var(--line); }
.card { margin-top: 12px; overflow-x: auto; border: 1px solid var(--line); border-radius: 10px; background: var(--surface); }
.lead { margin: -6px 0 12px; color: var(--muted); }
.note { margin-top: 6px; padding: 4px 10px; border-left: 3px solid #9a5400; background: #fff8ea; font-size: 13px; }
.reference, .label { padding: 1px 6px; border-radius: 4px; background: var(--sunken); color: var(--muted); font-size: 11.5px; font-weight: 500; }
.reference, .label { display: inline-block; }
.label { margin: 0 4px 4px 0; }
`;

/** Each grade has a sign, a shape and a fill of its own, so that none rests on colour. */
const MARKS = `
.mark, a.mark {
  display: inline-block; flex: none; width: 18px; height: 18px; border-radius: 4px; background: var(--wash);
  color: var(--tone); font-size: 11px; font-weight: 700; line-height: 18px; text-align: center;
}
.mark.failed, .mark.inconclusive { background: var(--tone); color: #fff; }
.mark.inconclusive { border-radius: 50%; }
.mark.knownDeviation { box-shadow: inset 0 0 0 1.5px var(--tone); }
.mark.observed, .mark.skipped { background: none; }
.mark.observed { font-size: 15px; }
.badge, .tally { display: inline-flex; align-items: center; gap: 6px; vertical-align: top; }
.badge { color: var(--tone); font-weight: 550; }
.tally { margin-right: 12px; gap: 4px; white-space: nowrap; }
`;

const SUMMARY = `
.masthead { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 4px 24px; padding: 20px 0 6px; }
nav { display: flex; flex-wrap: wrap; gap: 4px 18px; font-size: 13px; }
.headline { display: flex; align-items: center; gap: 20px; padding: 24px; border-top: 5px solid var(--tone); background: var(--wash); }
.headline > .mark { width: 60px; height: 60px; border-radius: 14px; background: var(--tone); color: #fff; font-size: 32px; line-height: 60px; }
h1 { color: var(--tone); font-size: 34px; font-weight: 700; line-height: 1.15; letter-spacing: -0.02em; }
.headline p { font-size: 16px; }
.tiles { display: flex; flex-wrap: wrap; }
.tiles li { flex: 1 0 auto; padding: 14px 24px; border-bottom: 1px solid var(--line); }
.tiles li + li { border-left: 1px solid var(--line); }
.tiles strong { font-size: 26px; line-height: 1.25; }
.tiles li > span { display: flex; align-items: center; gap: 6px; color: var(--muted); font-size: 13px; }
.columns { display: flex; flex-wrap: wrap; gap: 16px 32px; padding: 18px 24px; }
.columns > * { flex: 1 1 380px; }
.highlights li { display: flex; align-items: baseline; gap: 8px; margin-bottom: 4px; }
.suites :is(th, td) { padding-inline: 24px; }
.suites th + th { width: 36%; }
.shares { display: block; width: 100%; margin: 6px 0 5px; border-radius: 3px; }
.shares rect { fill: var(--tone); stroke: var(--surface); }
.shares .passed { fill: #5bb784; }
.shares .observed { fill: #9cc8e8; }
.shares .skipped { fill: #c9ced8; }
`;

const MATRIX = `
.grades { display: grid; grid-template-columns: repeat(auto-fill, minmax(max(200px, 30%), 1fr)); gap: 6px 16px; }
.grades small { margin-left: 24px; }
.matrix tbody tr:hover { background: var(--sunken); }
.matrix:not(.dense) { min-width: 600px; table-layout: fixed; }
.matrix:not(.dense) :is(th, td) { padding-block: 6px; }
.matrix:not(.dense) th:first-child { width: 36%; }
.single th:nth-child(2) { width: 220px; }
.single p { font-size: 13px; }
.worded :is(td, th + th) { padding-inline: 6px; font-size: 13px; }
.dense th:last-child, .dense td:last-child { border-right: 6px solid transparent; }
.dense :is(th, td) { padding: 2px 0; text-align: center; vertical-align: middle; }
.dense th:first-child { width: 230px; min-width: 170px; padding-inline: 12px 4px; font-size: 13px; text-align: left; }
.dense thead th { padding-block: 8px 4px; vertical-align: bottom; }
.dense thead span { display: inline-block; max-height: 180px; font-size: 11px; line-height: 1.1; text-align: left; writing-mode: vertical-rl; rotate: 180deg; }
.dense .mark { display: block; width: 15px; margin: auto; }
`;

const LISTS = `
.finding { border-left: 4px solid var(--tone); }
.finding > header { display: flex; flex-wrap: wrap; align-items: center; gap: 2px 14px; padding: 12px 18px; }
.variant { padding: 12px 18px 14px; border-top: 1px solid var(--line); scroll-margin-top: 64px; }
.variant:target { box-shadow: inset 0 0 0 2px var(--tone); }
.variant .card { margin-top: 6px; border-radius: 6px; }
.variant summary, .exchanges, .events { font-size: 12.5px; }
.exchanges :is(th, td), .events :is(th, td) { padding: 4px 10px; }
.exchanges :is(th, td):not(:last-child), .events td:not(:last-child) { overflow-wrap: normal; }
.exchanges td:last-child { width: 45%; }
.thirds, .changes { min-width: 600px; table-layout: fixed; }
.devices td { padding-block: 5px; vertical-align: middle; overflow-wrap: break-word; }
.devices td:first-child { width: 30%; overflow-wrap: anywhere; }
.warnings li, .file { padding: 8px 16px; }
.warnings li + li { border-top: 1px solid var(--line); }
`;

const TIMELINE = `
.legend { display: flex; flex-wrap: wrap; gap: 4px 18px; color: var(--muted); font-size: 12.5px; }
.legend li { display: flex; align-items: center; gap: 5px; }
.legend svg { width: 20px; height: 20px; }
.timeline { min-width: 600px; table-layout: fixed; }
.timeline tbody :is(th, td) { padding-block: 0; vertical-align: middle; line-height: 1.3; }
.timeline th:first-child { width: 180px; padding-right: 0; }
.timeline th:last-child { width: 130px; }
.timeline :is(th, td) > svg { display: block; width: 100%; }
.timeline svg { overflow: visible; }
.timeline text { fill: var(--muted); font-size: 11px; text-anchor: middle; }
.grid { stroke: var(--line); }
.bar { fill: #8b9af0; }
.rest { fill: #e4e8f0; }
.trigger { fill: var(--text); stroke: var(--text); stroke-width: 1.2; stroke-linejoin: round; }
.fault { fill: #bf2532; }
.seen { fill: var(--text); stroke: #fff; }
.renewal circle { fill: var(--tone, var(--muted)); stroke: #fff; stroke-width: 1.5; }
.renewal path { fill: none; stroke: #fff; stroke-width: 1.8; stroke-linecap: round; stroke-linejoin: round; }
.issuedOnly circle { fill: #fff; }
.issuedOnly :is(circle, path) { stroke: var(--tone, var(--muted)); }
`;

const PRINT = `
@page { margin: 14mm 12mm; @bottom-right { content: counter(page) ' / ' counter(pages); font: 9px sans-serif; } }
@page wide { size: landscape; }
@media print {
  body { max-width: none; padding: 0; background: none; zoom: 0.8; }
  nav { display: none; }
  .masthead { padding-top: 0; }
  .wide { page: wide; }
  .card { overflow: visible; }
  .verdict { overflow: hidden; }
  h2 { margin-top: 28px; }
  h2, h3, h4, .lead, .legend, .grades, section > .note, .finding > header, [open] > summary { break-after: avoid; }
  tr, li, dl, pre, .verdict { break-inside: avoid; }
  details:not([open]) > summary::after { content: ' (in the HTML file)'; }
}
`;

export const STYLE = [BASE, MARKS, SUMMARY, MATRIX, LISTS, TIMELINE, PRINT].join('');

// A run as one HTML file, which needs no script and loads nothing.
import { createHash } from 'node:crypto';
import { counted } from '../../base/wording.js';
import type { RunReport } from '../../contract/run-report.js';
import { conclusionOf } from '../grades.js';
import { deviceNamesOf } from '../suites.js';
import { STATE_WORDS } from '../wording.js';
import { anchorsOf, deviationsSection, failuresSection } from './findings.js';
import {
  changesSection,
  devicesSection,
  filesSection,
  observedSection,
  skippedSection,
  warningsSection,
} from './lists.js';
import { markup, styleElement, type Markup } from './markup.js';
import { matrixSection } from './matrix.js';
import { moment, type Section } from './parts.js';
import { STYLE } from './style.js';
import { summary } from './summary.js';
import { timelineSection } from './timeline.js';

const STYLE_HASH = createHash('sha256').update(STYLE).digest('base64');
const POLICY = `default-src 'none'; style-src 'sha256-${STYLE_HASH}'; base-uri 'none'; form-action 'none'`;

export function htmlReport(report: RunReport): string {
  const anchors = anchorsOf(report.cases);
  const sections = [
    changesSection(report),
    warningsSection(report),
    matrixSection(report, anchors),
    failuresSection(report, anchors),
    deviationsSection(report, anchors),
    observedSection(report),
    skippedSection(report),
    timelineSection(report),
    devicesSection(report),
    filesSection(report),
  ].filter((section) => section !== undefined);
  const devices = counted(deviceNamesOf(report).length, 'device');
  const page = markup`
    <!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="${POLICY}">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <title>${STATE_WORDS[conclusionOf(report)]}: PKI test of ${devices}, ${moment(report.startedAt)} UTC</title>
        ${styleElement(STYLE)}
      </head>
      <body>
        <header class="masthead">
          <span><strong>pkilab</strong> test report</span>
          <nav>${sections.map(({ id, title }) => markup`<a href="#${id}">${title}</a>`)}</nav>
        </header>
        <main>${summary(report, anchors)}${sections.map(sectionOf)}</main>
      </body>
    </html>`;
  return `${page.source}\n`;
}

function sectionOf({ id, title, lead, isWide, body }: Section): Markup {
  return markup`
    <section id="${id}" class="${isWide && 'wide'}" aria-label="${title}">
      <h2>${title}</h2>
      ${lead && markup`<p class="lead">${lead}</p>`}
      ${body}
    </section>`;
}

import type { RunReport } from '../../contract/run-report.js';
import { conclusionOf, gradeOf } from '../grades.js';
import { caseName, explainConclusion, STATE_WORDS } from '../wording.js';
import { markup } from './markup.js';

export function htmlReport(report: RunReport): string {
  const rows = report.cases.map(
    (each) =>
      markup`<tr><td>${each.device}</td><td>${caseName(each)}</td><td>${gradeOf(each)}</td><td>${each.seen}</td></tr>`,
  );
  return markup`<!doctype html><meta charset="utf-8"><h1>${STATE_WORDS[conclusionOf(report)]}</h1><p>${explainConclusion(report)}</p><table>${rows}</table>`
    .source;
}

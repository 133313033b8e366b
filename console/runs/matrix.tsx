import type { VNode } from 'preact';
import type { CaseReport, Grade } from '../../lib/contract/run-report.js';
import { countGrades, gradeOf } from '../../lib/reports/grades.js';
import { devicesOf } from '../../lib/reports/groups.js';
import { matrixRows, type SuiteCases } from '../../lib/reports/suites.js';
import { describeGrade, GRADE_WORDS, gradesIn } from '../../lib/reports/wording.js';
import { printable } from '../../lib/runtime/log.js';
import { Badge } from '../ui/badge.js';
import { Card } from '../ui/layout.js';
import { DeviceLink } from '../ui/links.js';
import { Notice } from '../ui/states.js';
import { lookOfGrade } from './looks.js';
import { Quoted } from './quoted.js';

/** For more devices, a cell has room for a sign only. */
const MOST_WITH_WORDS = 4;

export function Matrix({ suite }: { suite: SuiteCases }): VNode {
  const devices = devicesOf(suite.cases);
  const isDense = devices.length > MOST_WITH_WORDS;
  const counts = countGrades(suite.cases);
  return (
    <Card title={printable(suite.name)}>
      {suite.note && (
        <Notice tone="info">
          <Quoted text={suite.note} />
        </Notice>
      )}
      <div class={isDense ? 'table matrix dense' : 'table matrix'}>
        <table>
          <thead>
            <tr>
              <th scope="col">Case</th>
              {devices.map((name) => (
                <th key={name} scope="col">
                  <DeviceLink name={name} />
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {matrixRows(suite).map(({ name, title, reference, cells }) => (
              <tr key={name}>
                <td data-kind="main" title={title}>
                  <Quoted text={name} />
                  <small>
                    <Quoted text={reference ?? (isDense ? undefined : title)} />
                  </small>
                </td>
                {devices.map((device) => (
                  <td key={device}>{cells.get(device)?.map(isDense ? signOf : wordsOf)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <div class="legend">
        {gradesIn(counts).map((grade) => (
          <span key={grade} class="legend-item">
            <Sign grade={grade} /> {GRADE_WORDS[grade].label}: {counts[grade]}
          </span>
        ))}
      </div>
    </Card>
  );
}

function signOf(each: CaseReport): VNode {
  const words = printable(`${each.device}: ${describeGrade(each)}. ${each.seen}`);
  return (
    <span role="img" aria-label={words} title={words}>
      <Sign grade={gradeOf(each)} />
    </span>
  );
}

function wordsOf(each: CaseReport): VNode {
  const grade = gradeOf(each);
  const label = `${GRADE_WORDS[grade].sign} ${printable(describeGrade(each))}`;
  return (
    <span title={printable(each.seen)}>
      <Badge {...lookOfGrade(grade)} label={label} />
    </span>
  );
}

function Sign({ grade }: { grade: Grade }): VNode {
  return (
    <span class={`sign ${lookOfGrade(grade).tone}`} data-grade={grade} aria-hidden="true">
      {GRADE_WORDS[grade].sign}
    </span>
  );
}

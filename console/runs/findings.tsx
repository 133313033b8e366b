import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { CaseReport, Comparison, Grade } from '../../lib/contract/run-report.js';
import { changeRows, type ChangeRow } from '../../lib/reports/changes.js';
import { gradeOf, withGrade } from '../../lib/reports/grades.js';
import { devicesOf, groupAlike, type Group } from '../../lib/reports/groups.js';
import { caseName, someOf } from '../../lib/reports/wording.js';
import { ExchangeFeed } from '../exchanges/exchange-feed.js';
import { Badge } from '../ui/badge.js';
import { Card, Facts } from '../ui/layout.js';
import { Table, type Column } from '../ui/table.js';
import { formatMoment } from '../ui/time.js';
import { lookOfGrade } from './looks.js';
import { Quoted } from './quoted.js';

const CHANGE_COLUMNS: Column<ChangeRow>[] = [
  { title: 'What', cell: ({ what }) => <Quoted text={what} /> },
  { title: 'Before', cell: ({ before }) => <Quoted text={before} /> },
  { title: 'Now', cell: ({ after }) => <Quoted text={after} /> },
  { title: 'Devices', cell: ({ devices }) => <Quoted text={someOf(devices, 3)} /> },
];

export function Changes({ comparison }: { comparison: Comparison }): VNode {
  return (
    <Card title={`Changes since ${formatMoment(comparison.earlierStartedAt)}`}>
      <Table
        columns={CHANGE_COLUMNS}
        rows={changeRows(comparison)}
        keyOf={({ what, before, after }) => [what, before, after].join()}
        empty={<p class="inset muted">Nothing has changed.</p>}
      />
    </Card>
  );
}

interface FindingsProps {
  title: string;
  cases: CaseReport[];
  grades: Grade[];
}

export function Findings({ title, cases, grades }: FindingsProps): VNode | null {
  const groups = groupAlike(withGrade(cases, ...grades));
  if (groups.length === 0) return null;
  return (
    <Card title={title}>
      {groups.map((group, index) => (
        <Finding key={index} alike={group} />
      ))}
    </Card>
  );
}

function Finding({ alike }: { alike: Group<CaseReport> }): VNode {
  const [first] = alike;
  const [isOpen, setOpen] = useState(false);
  return (
    <article class="finding">
      <h3 class="badges">
        <Badge {...lookOfGrade(gradeOf(first))} />
        <Quoted text={caseName(first)} />
        <span class="muted">
          <Quoted text={first.reference ?? first.title} />
        </span>
      </h3>
      <Facts
        facts={[
          ['Devices', <Quoted text={devicesOf(alike).join(', ')} />],
          ['Expected', first.judged && <Quoted text={first.expected} />],
          ['Seen', <Quoted text={first.seen} />],
          ['Listed as', first.knownDeviation && <Quoted text={first.knownDeviation} />],
        ]}
      />
      <details onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>Steps and exchanges</summary>
        {isOpen && alike.map(evidenceOf)}
      </details>
    </article>
  );
}

function evidenceOf({ device, steps, exchanges }: CaseReport, index: number): VNode {
  return (
    <div key={index} class="evidence">
      <strong>
        <Quoted text={device} />
      </strong>
      <ol>
        {steps.map((step, number) => (
          <li key={number}>
            <Quoted text={step} />
          </li>
        ))}
      </ol>
      {exchanges.length > 0 ? (
        <ExchangeFeed exchanges={exchanges} />
      ) : (
        <small>No exchange was recorded.</small>
      )}
    </div>
  );
}

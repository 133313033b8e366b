import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { RunReport } from '../../lib/contract/run-report.js';
import type { ReportFormat, RunView } from '../../lib/contract/runs.js';
import { suitesOf } from '../../lib/reports/suites.js';
import {
  describeCounts,
  explainConclusion,
  someOf,
  warningsOf,
} from '../../lib/reports/wording.js';
import { printable } from '../../lib/runtime/log.js';
import { call } from '../api/client.js';
import { saveFile } from '../api/download.js';
import { useQuery } from '../api/query.js';
import { goTo } from '../state/route.js';
import { Badge } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { DialogButton } from '../ui/dialog.js';
import { Card, Facts, Page } from '../ui/layout.js';
import { Loaded, Notice, Warnings } from '../ui/states.js';
import { Moment } from '../ui/time.js';
import { Changes, Findings } from './findings.js';
import { lookOfState } from './looks.js';
import { Matrix } from './matrix.js';
import { Quoted } from './quoted.js';

const LIVE_INTERVAL = 2000;

export function RunPage({ id }: { id: string }): VNode {
  // A report is large and never changes, so only a run that has none yet is loaded again.
  const [isAwaited, setAwaited] = useState(false);
  const query = useQuery('getRun', { id }, { every: isAwaited ? LIVE_INTERVAL : 'once' });
  const found = query.data;
  useEffect(() => setAwaited(found !== undefined && !found.report), [found]);

  return (
    <Page
      title={`Run ${id}`}
      within="Runs"
      badges={found && <Badge {...lookOfState(found.state)} />}
      actions={found && <Actions run={found} />}
    >
      <Loaded query={query}>
        {(run) => (
          <>
            {run.state === 'abandoned' && (
              <Notice tone="warn">
                It stopped without a report, as when it is killed. It shows nothing about its
                devices.
              </Notice>
            )}
            <Summary run={run} />
            {run.report && <Report report={run.report} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ run: { id, state, report } }: { run: RunView }): VNode {
  const save = (format: ReportFormat) => async () =>
    saveFile(await call('exportRun', { id, format }));
  async function remove(): Promise<void> {
    await call('deleteRun', { id });
    goTo('runs');
  }
  return (
    <>
      {report && (
        <>
          <Button kind="primary" icon="download" onClick={save('html')}>
            Report
          </Button>
          <Button onClick={save('junit')}>JUnit</Button>
          <Button onClick={save('json')}>JSON</Button>
        </>
      )}
      {state !== 'running' && (
        <DialogButton
          button={{ text: 'Delete', kind: 'danger' }}
          title={`Delete run ${id}?`}
          lead="Its report goes with it."
          submit="Delete run"
          danger
          onSubmit={remove}
        />
      )}
    </>
  );
}

function Summary({ run }: { run: RunView }): VNode {
  const { state, report, counts, endedAt } = run;
  return (
    <Card title="Summary">
      {report && (
        <p class={`conclusion ${lookOfState(state).tone}`}>
          <Quoted text={explainConclusion(report)} />
        </p>
      )}
      <Facts
        facts={[
          ['Cases', counts && describeCounts(counts)],
          ['Suites', <Quoted text={run.suites.join(', ')} />],
          ['Devices', someOf(run.devices)],
          ['Claims', state === 'running' && someOf(run.claims)],
          ['Started', <Moment time={run.startedAt} />],
          ['Started by', run.startedBy],
          [report ? 'Ended' : 'Last heard from', endedAt && <Moment time={endedAt} />],
        ]}
      />
    </Card>
  );
}

function Report({ report }: { report: RunReport }): VNode {
  return (
    <>
      <Warnings warnings={warningsOf(report).map(printable)} />
      {report.comparison && <Changes comparison={report.comparison} />}
      <Findings title="Did not pass" cases={report.cases} grades={['failed', 'inconclusive']} />
      {suitesOf(report).map((suite) => (
        <Matrix key={suite.name} suite={suite} />
      ))}
      <Findings title="Known deviations" cases={report.cases} grades={['knownDeviation']} />
      <Findings title="Observed, not judged" cases={report.cases} grades={['observed']} />
    </>
  );
}

import type { VNode } from 'preact';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import { call } from '../api/client.js';
import { saveFile } from '../api/download.js';
import { useQuery } from '../api/query.js';
import { Badge, Foreign } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { Card, Facts, Page } from '../ui/layout.js';
import { AuthorityLink, DeviceLink } from '../ui/links.js';
import { counted } from '../ui/numbers.js';
import { Loaded, Notice, Warnings } from '../ui/states.js';
import { Moment } from '../ui/time.js';
import { ChecksCard } from './checks-card.js';
import { isAboutDevice, LAYERS, nameOf, OUTCOMES } from './looks.js';
import { MessageCard } from './message-card.js';

export function ExchangePage({ id }: { id: string }): VNode {
  const query = useQuery('getExchange', { id }, { every: 'once' });
  const found = query.data;
  const exportIt = async () => saveFile(await call('exportExchanges', { id }));
  return (
    <Page
      title={found ? nameOf(found) : `Exchange ${id}`}
      within="Exchanges"
      badges={found && <Badge {...OUTCOMES[found.outcome]} />}
      actions={
        found && (
          <Button icon="download" onClick={exportIt}>
            Export
          </Button>
        )
      }
    >
      <Loaded query={query}>
        {(exchange) => (
          <>
            {exchange.failure && <Diagnosis {...exchange.failure} />}
            {exchange.fault && (
              <Notice tone="warn">A {exchange.fault} fault changed this answer on purpose.</Notice>
            )}
            <Warnings warnings={exchange.warnings} />
            <Summary exchange={exchange} />
            {exchange.checks && <ChecksCard checks={exchange.checks} />}
            <div class="columns decoded">
              <MessageCard title="Request" message={exchange.request} id={id} />
              <MessageCard title="Reply" message={exchange.reply} id={id} />
            </div>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Diagnosis({ layer, code, cause, fix }: NonNullable<ExchangeSummary['failure']>): VNode {
  return (
    <section class="card diagnosis" aria-label="Diagnosis">
      <small>
        Failed at the {LAYERS[layer]} layer · <code>{code}</code>
      </small>
      <h2>Cause</h2>
      <p>
        <Foreign>{cause}</Foreign>
      </p>
      {fix && (
        <>
          <h2>Fix</h2>
          <p>
            <Foreign>{fix}</Foreign>
          </p>
        </>
      )}
    </section>
  );
}

function Summary({ exchange }: { exchange: ExchangeSummary }): VNode {
  const { protocol, failure, summary, device, askedBy, crl, authority, skipped } = exchange;
  return (
    <Card title="Summary">
      <Facts
        facts={[
          ['Result', !failure && <Foreign>{summary}</Foreign>],
          ['Time', <Moment time={exchange.at} />],
          ['From', exchange.source],
          ['Asked by', askedBy && <DeviceLink name={askedBy} />],
          [
            isAboutDevice(protocol) ? 'About device' : 'Device',
            device && <DeviceLink name={device} />,
          ],
          ['Authority', authority && <AuthorityLink name={authority} />],
          ['CRL', crl && `${crl.isDelta ? 'Delta' : 'Complete'}, number ${crl.number}`],
          ['Algorithms', exchange.algorithms.join(', ')],
          ['Answered in', `${exchange.milliseconds} ms`],
          ['Sampled', skipped > 0 && `Stands for ${counted(skipped, 'more exchange')} of its kind`],
        ]}
      />
    </Card>
  );
}

import type { VNode } from 'preact';
import { AuthoritiesPage } from '../authorities/authorities-page.js';
import { AuthorityPage } from '../authorities/authority-page.js';
import { CertificatePage } from '../certificates/certificate-page.js';
import { CertificatesPage } from '../certificates/certificates-page.js';
import { CredentialsPage } from '../credentials/credentials-page.js';
import { DevicePage } from '../devices/device-page.js';
import { DevicesPage } from '../devices/devices-page.js';
import { ExchangePage } from '../exchanges/exchange-page.js';
import { ExchangesPage } from '../exchanges/exchanges-page.js';
import { FaultsPage } from '../faults/faults-page.js';
import { OverviewPage } from '../overview/overview-page.js';
import { RequestsPage } from '../requests/requests-page.js';
import { RunPage } from '../runs/run-page.js';
import { RunsPage } from '../runs/runs-page.js';
import { Page } from '../ui/layout.js';

export function pageAt([section = 'overview', id, serial]: string[]): VNode {
  switch (section) {
    case 'overview':
      return <OverviewPage />;
    case 'devices':
      return id ? <DevicePage name={id} /> : <DevicesPage />;
    case 'certificates':
      return id && serial ? (
        <CertificatePage authority={id} serial={serial} />
      ) : (
        <CertificatesPage />
      );
    case 'authorities':
      return id ? <AuthorityPage name={id} /> : <AuthoritiesPage />;
    case 'credentials':
      return <CredentialsPage />;
    case 'requests':
      return <RequestsPage />;
    case 'exchanges':
      return id ? <ExchangePage id={id} /> : <ExchangesPage />;
    case 'faults':
      return <FaultsPage />;
    case 'runs':
      return id ? <RunPage key={id} id={id} /> : <RunsPage />;
    default:
      return (
        <Page title="No such page" within="Overview">
          <p class="muted">The console has nothing at this address.</p>
        </Page>
      );
  }
}

import type { VNode } from 'preact';
import { call } from '../api/client.js';
import { useQuery } from '../api/query.js';
import type { Reply } from '../api/routes.js';
import { Downloads, FingerprintsCard } from '../authorities/certificate-files.js';
import { useIsAdmin } from '../state/session.js';
import { Badge, Foreign } from '../ui/badge.js';
import { Button } from '../ui/button.js';
import { CodeBlock, Copyable } from '../ui/copy.js';
import { Card, Facts, Page, type Fact } from '../ui/layout.js';
import { AuthorityLink, DeviceLink } from '../ui/links.js';
import { Loaded, Notice, Warnings } from '../ui/states.js';
import { Moment } from '../ui/time.js';
import { CertificateBadges } from './certificate-badges.js';
import { RevokeCertificate } from './certificate-forms.js';
import { isValidButUnusable, titleOf } from './looks.js';

type Certificate = Reply<'getCertificate'>;

export function CertificatePage(which: { authority: string; serial: string }): VNode {
  const query = useQuery('getCertificate', which);
  const found = query.data;
  return (
    <Page
      title={found ? titleOf(found) : 'Certificate'}
      within="Certificates"
      badges={found && <CertificateBadges certificate={found} />}
      actions={found && <Actions certificate={found} />}
    >
      <Loaded query={query}>
        {(certificate) => (
          <>
            {isValidButUnusable(certificate) && (
              <Notice tone="bad">
                <Foreign>{certificate.unusableBecause}</Foreign>
              </Notice>
            )}
            {certificate.fault && (
              <Notice tone="warn">A {certificate.fault} fault spoiled it on purpose.</Notice>
            )}
            <Warnings warnings={certificate.warnings} />
            {certificate.serialOnly ? (
              <>
                <Notice tone="warn">
                  Only an imported index or CRL tells of this serial. The certificate is not here.
                </Notice>
                <History certificate={certificate} />
              </>
            ) : (
              <Decoded certificate={certificate} />
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Decoded({ certificate }: { certificate: Certificate }): VNode {
  return (
    <>
      <Contents certificate={certificate} />
      <Extensions certificate={certificate} />
      <History certificate={certificate} />
      {certificate.fingerprints && <FingerprintsCard {...certificate.fingerprints} />}
      <Card title="PEM">
        <div class="inset">
          <CodeBlock text={certificate.pem} what="PEM" />
        </div>
      </Card>
    </>
  );
}

function Actions({ certificate }: { certificate: Certificate }): VNode {
  const { authority, serial, status } = certificate;
  const mayRelease = useIsAdmin() && status === 'onHold';
  return (
    <>
      {!certificate.serialOnly && (
        <Downloads
          fetchFile={(form) => call('exportCertificate', { authority, serial, ...form })}
        />
      )}
      {mayRelease && (
        <Button onClick={() => call('releaseCertificate', { authority, serial })}>
          Release hold
        </Button>
      )}
      {status !== 'revoked' && <RevokeCertificate certificate={certificate} />}
    </>
  );
}

function Contents({ certificate }: { certificate: Certificate }): VNode {
  return (
    <Card title="Contents">
      <Facts
        facts={[
          ['Subject', <Foreign>{certificate.subject || '(empty)'}</Foreign>],
          ['Issuer', <Foreign>{certificate.issuer}</Foreign>],
          ['Serial', <Copyable text={certificate.serial} what="serial" />],
          ['Valid from', <Moment time={certificate.notBefore} />],
          ['Valid until', <Moment time={certificate.notAfter} />],
          ['Usable', certificate.usable ? 'Yes' : 'No'],
          ['Key', certificate.key],
          ['Signature', certificate.signatureAlgorithm],
        ]}
      />
    </Card>
  );
}

function Extensions({ certificate }: { certificate: Certificate }): VNode {
  const facts = (certificate.extensions ?? []).map(({ name, critical, value }): Fact => [
    name,
    <>
      <Foreign>{value}</Foreign> {critical && <Badge label="Critical" tone="plain" />}
    </>,
  ]);
  return (
    <Card title="Extensions">
      <Facts facts={facts} />
    </Card>
  );
}

function History({ certificate }: { certificate: Certificate }): VNode {
  const { authority, device, revokedAt, invalidSince, importedAt, serialOnly } = certificate;
  return (
    <Card title="History">
      <Facts
        facts={[
          ['Issued', !serialOnly && <Moment time={certificate.issuedAt} />],
          ['By authority', <AuthorityLink name={authority} />],
          ['Through', !importedAt && !serialOnly && certificate.protocol.toUpperCase()],
          ['Imported', importedAt && <Moment time={importedAt} />],
          ['To device', device && <DeviceLink name={device} />],
          ['Profile', certificate.profile],
          ['Confirmation', certificate.confirmation],
          ['Revoked', revokedAt && <Moment time={revokedAt} />],
          ['Reason', certificate.reason],
          ['Invalid since', invalidSince && <Moment time={invalidSince} />],
        ]}
      />
    </Card>
  );
}

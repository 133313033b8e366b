import type { VNode } from 'preact';
import { stillVerifies } from '../../lib/client/standing.js';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import { labelledUrls } from '../../lib/protocols/index.js';
import { call } from '../api/client.js';
import { useQuery } from '../api/query.js';
import { linkTo } from '../state/route.js';
import { Foreign } from '../ui/badge.js';
import { CodeBlock, Copyable } from '../ui/copy.js';
import { DialogButton } from '../ui/dialog.js';
import { TextAreaField } from '../ui/fields.js';
import { Card, Facts, Page } from '../ui/layout.js';
import { AuthorityLink } from '../ui/links.js';
import { Loaded, Notice } from '../ui/states.js';
import { Moment } from '../ui/time.js';
import { Downloads, FingerprintsCard } from './certificate-files.js';
import { AuthorityBadges } from './hierarchy.js';
import { KeyCertificates } from './key-certificates.js';
import { SettingsCards } from './settings-card.js';

export function AuthorityPage({ name }: { name: string }): VNode {
  const query = useQuery('getAuthority', { name });
  const actions = query.data?.pem && (
    <>
      <a class="button" href={linkTo(['certificates'], { authority: name })}>
        Its certificates
      </a>
      <Downloads fetchFile={(form) => call('exportAuthority', { name, ...form })} />
    </>
  );
  return (
    <Page
      title={name}
      within="Authorities"
      badges={query.data && <AuthorityBadges authority={query.data} />}
      actions={actions}
    >
      <Loaded query={query}>
        {(authority) => (
          <>
            {authority.csr && <AwaitedCertificate name={name} csr={authority.csr} />}
            {stillVerifies(authority) && (
              <Notice tone="warn">
                It issues nothing, but validators can still accept what it has issued, because one
                of its certificates still verifies.
              </Notice>
            )}
            <Details authority={authority} />
            <KeyCertificates certificates={authority.certificates} />
            {authority.fingerprints && <FingerprintsCard {...authority.fingerprints} />}
            <Addresses urls={authority.urls} />
            <SettingsCards authority={authority} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Details({ authority }: { authority: AuthorityView }): VNode {
  const { subject, issuer, parent, serial, predecessor, successor, nameConstraints } = authority;
  const moment = (time?: string) => time && <Moment time={time} />;
  return (
    <Card title="Certificate">
      <Facts
        facts={[
          ['Subject', <Foreign>{subject}</Foreign>],
          ['Issuer', issuer && <Foreign>{issuer}</Foreign>],
          ['Parent', parent && <AuthorityLink name={parent} />],
          ['Serial', serial && <code>{serial}</code>],
          ['Key', authority.key],
          ['Valid from', moment(authority.notBefore)],
          ['Valid until', moment(authority.notAfter)],
          ['Revoked', moment(authority.revokedAt)],
          ['Reason', authority.reason],
          ['Path length', authority.pathLength],
          ['Policies', authority.policies?.join(', ')],
          ['Permitted names', nameConstraints?.permitted?.join(', ')],
          ['Excluded names', nameConstraints?.excluded?.join(', ')],
          ['Predecessor', predecessor && <AuthorityLink name={predecessor} />],
          ['Successor', successor && <AuthorityLink name={successor} />],
          ['Switch to successor', moment(authority.retiredAt ?? authority.switchAt)],
        ]}
      />
    </Card>
  );
}

function Addresses({ urls }: Pick<AuthorityView, 'urls'>): VNode {
  const labelled = [...labelledUrls(urls), ['CA certificate', urls.certificate] as const];
  return (
    <Card title="URLs for devices">
      <Facts
        facts={labelled.map(([label, url]) => [
          label,
          <Copyable text={url} what={`${label} URL`} />,
        ])}
      />
    </Card>
  );
}

function AwaitedCertificate({ name, csr }: { name: string; csr: string }): VNode {
  const install = (
    <DialogButton
      button={{ text: 'Install certificate', kind: 'primary' }}
      title={`Install the certificate of ${name}`}
      submit="Install"
      onSubmit={(form) => call('installAuthorityCertificate', { name, pem: form.required('pem') })}
    >
      <TextAreaField name="pem" label="Its certificate and those above it" rows={12} required />
    </DialogButton>
  );
  return (
    <Card title="Request for the outside CA" actions={install}>
      <div class="inset">
        <CodeBlock text={csr} what="request" />
      </div>
    </Card>
  );
}

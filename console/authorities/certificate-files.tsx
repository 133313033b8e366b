import type { VNode } from 'preact';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import { saveFile } from '../api/download.js';
import type { Reply, Request } from '../api/routes.js';
import { Button } from '../ui/button.js';
import { Copyable } from '../ui/copy.js';
import { Card, Facts } from '../ui/layout.js';

type FileForm = Pick<Request<'exportCertificate'>, 'format' | 'chain'>;

const FORMS: Record<string, FileForm> = {
  PEM: { format: 'pem' },
  DER: { format: 'der' },
  Chain: { format: 'pem', chain: true },
  'PKCS#7': { format: 'pkcs7', chain: true },
};

interface DownloadsProps {
  fetchFile: (form: FileForm) => Promise<Reply<'exportCertificate'>>;
}

export function Downloads({ fetchFile }: DownloadsProps): VNode {
  return (
    <div class="button-group" role="group" aria-label="Download">
      {Object.entries(FORMS).map(([label, form], index) => (
        <Button
          key={label}
          icon={index === 0 ? 'download' : undefined}
          label={`Download ${label}`}
          onClick={async () => saveFile(await fetchFile(form))}
        >
          {label}
        </Button>
      ))}
    </div>
  );
}

export function FingerprintsCard(prints: NonNullable<AuthorityView['fingerprints']>): VNode {
  return (
    <Card title="Fingerprints">
      <Facts
        facts={[
          ['SHA-1', <Copyable text={prints.sha1} what="SHA-1 fingerprint" />],
          ['MD5', <Copyable text={prints.md5} what="MD5 fingerprint" />],
          ['SHA-256', <Copyable text={prints.sha256} what="SHA-256 fingerprint" />],
        ]}
      />
    </Card>
  );
}

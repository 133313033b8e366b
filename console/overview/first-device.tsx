import type { VNode } from 'preact';
import { AddDevice } from '../devices/device-forms.js';
import { useIsAdmin } from '../state/session.js';
import { CodeBlock } from '../ui/copy.js';
import { Card } from '../ui/layout.js';

export function FirstDevice(): VNode {
  const isAdmin = useIsAdmin();
  return (
    <Card title="Enroll your first device" actions={<AddDevice />}>
      <div class="inset">
        <p>
          {isAdmin ? 'Add a device' : 'With an admin token, add a device'}, and paste the Junos
          configuration that it gets into the SRX. Its certificates and renewals then show here as
          they happen.
        </p>
        <p>With no SRX at hand, a few simulated ones show the same:</p>
        <CodeBlock text="pkilab simulate" what="command" />
      </div>
    </Card>
  );
}

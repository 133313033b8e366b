import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceView } from '../../lib/contract/devices.js';
import type { JunosChoices } from '../../lib/contract/junos-choices.js';
import type { JunosSetup, JunosStep } from '../../lib/contract/junos.js';
import { useQuery, type Query } from '../api/query.js';
import { oneOf, Picker } from '../ui/choices.js';
import { CodeBlock } from '../ui/copy.js';
import { Card } from '../ui/layout.js';
import { Loaded, Warnings } from '../ui/states.js';

const PROTOCOLS = { scep: 'SCEP', cmpv2: 'CMPv2', acme: 'ACME' };
const REVOCATION = { crl: 'Check by CRL', ocsp: 'Check by OCSP', none: 'No revocation check' };
const RENEWAL_KEYS = { same: 'Renew with the same key', new: 'Renew with a new key' };

type Picked = Pick<JunosChoices, 'protocol' | 'revocation' | 'newKey'>;

export function DeviceJunos({ device: { name, junos: stored } }: { device: DeviceView }): VNode {
  const [choices, choose] = useState<Picked>({});
  const query = useQuery('getDeviceJunos', { name, ...choices }, { every: 'once' });
  return <JunosCard title="Junos configuration" {...{ query, stored, choices, choose }} />;
}

export function CredentialJunos(): VNode {
  const [choices, choose] = useState<Picked>({});
  const query = useQuery('getCredentialJunos', choices, { every: 'once' });
  return <JunosCard title="Junos configuration for any SRX" {...{ query, choices, choose }} />;
}

interface JunosCardProps {
  title: string;
  query: Query<JunosSetup>;
  stored?: Picked;
  choices: Picked;
  choose: (choices: Picked) => void;
}

function JunosCard({ title, query, stored, choices, choose }: JunosCardProps): VNode {
  const actions = (
    <>
      <Picker
        label="Protocol"
        choices={PROTOCOLS}
        value={choices.protocol ?? query.data?.protocol ?? 'scep'}
        onChange={(value) => choose({ ...choices, protocol: oneOf(PROTOCOLS, value) })}
      />
      <Picker
        label="Revocation check"
        choices={REVOCATION}
        value={choices.revocation ?? stored?.revocation ?? 'crl'}
        onChange={(value) => choose({ ...choices, revocation: oneOf(REVOCATION, value) })}
      />
      <Picker
        label="Key at renewal"
        choices={RENEWAL_KEYS}
        value={(choices.newKey ?? stored?.newKey) ? 'new' : 'same'}
        onChange={(value) => choose({ ...choices, newKey: value === 'new' })}
      />
    </>
  );
  return (
    <Card title={title} actions={actions}>
      <Loaded query={query}>{(setup) => <Steps setup={setup} />}</Loaded>
    </Card>
  );
}

function Steps({ setup }: { setup: JunosSetup }): VNode {
  return (
    <>
      <Warnings warnings={setup.warnings} />
      <ol class="steps">
        {setup.steps.map((step) => (
          <Step key={step.title} {...step} />
        ))}
      </ol>
    </>
  );
}

/** Each step is copied by itself, since Junos would take the next one as the answer to a question. */
function Step({ title, mode, notes, lines, destructiveCommands, afterwards }: JunosStep): VNode {
  const shown = [...destructiveCommands.map((command) => `# ${command}`), ...lines];
  return (
    <li>
      <h3>
        {title} <small>{mode} mode</small>
      </h3>
      <CodeBlock text={`${shown.join('\n')}\n`} what={`step: ${title}`} />
      {notes.map((note) => (
        <small key={note}>{note}</small>
      ))}
      {afterwards && (
        <small>
          <strong>After pasting:</strong> {afterwards}
        </small>
      )}
    </li>
  );
}

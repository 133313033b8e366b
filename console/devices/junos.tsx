import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { JunosChoices, JunosSetup } from '../../lib/contract/junos.js';
import { useQuery, type Query } from '../api/query.js';
import { oneOf, Picker } from '../ui/choices.js';
import { CodeBlock, CopyButton } from '../ui/copy.js';
import { Card } from '../ui/layout.js';
import { Loaded, Warnings } from '../ui/states.js';

const PROTOCOLS = { scep: 'SCEP', cmpv2: 'CMPv2' };
const REVOCATION = { crl: 'Check by CRL', ocsp: 'Check by OCSP' };
const RENEWAL_KEYS = { same: 'Renew with the same key', new: 'Renew with a new key' };

export function DeviceJunos({ name }: { name: string }): VNode {
  const [choices, choose] = useState<JunosChoices>({});
  const query = useQuery('getDeviceJunos', { name, ...choices }, { every: 'once' });
  return <JunosCard title="Junos configuration" {...{ query, choices, choose }} />;
}

export function CredentialJunos(): VNode {
  const [choices, choose] = useState<JunosChoices>({});
  const query = useQuery('getCredentialJunos', choices, { every: 'once' });
  return <JunosCard title="Junos configuration for any SRX" {...{ query, choices, choose }} />;
}

interface JunosCardProps {
  title: string;
  query: Query<JunosSetup>;
  choices: JunosChoices;
  choose: (choices: JunosChoices) => void;
}

function JunosCard({ title, query, choices, choose }: JunosCardProps): VNode {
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
        value={choices.revocation ?? 'crl'}
        onChange={(value) => choose({ ...choices, revocation: oneOf(REVOCATION, value) })}
      />
      <Picker
        label="Key at renewal"
        choices={RENEWAL_KEYS}
        value={choices.newKey ? 'new' : 'same'}
        onChange={(value) => choose({ ...choices, newKey: value === 'new' })}
      />
      {query.data && <CopyButton text={query.data.text} caption="Copy all" />}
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
        {setup.steps.map(({ title, mode, notes, lines }) => (
          <li key={title}>
            <h3>
              {title} <small>{mode} mode</small>
            </h3>
            <CodeBlock text={`${lines.join('\n')}\n`} what={`step: ${title}`} />
            {notes.map((note) => (
              <small key={note}>{note}</small>
            ))}
          </li>
        ))}
      </ol>
    </>
  );
}

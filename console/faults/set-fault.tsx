import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Protocol } from '../../lib/contract/faults.js';
import { call } from '../api/client.js';
import { useAuthorityChoices } from '../authorities/authority-choice.js';
import { oneOf, verbatim, type Choices } from '../ui/choices.js';
import { DialogButton } from '../ui/dialog.js';
import { ChoiceField, FieldGroup, NumberField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';
import { effectOf, EFFECTS, FAIL_INFO_CHOICES } from './kinds.js';

const PROTOCOLS: Choices<Protocol> = { scep: 'SCEP', cmp: 'CMP', ocsp: 'OCSP', crl: 'CRL' };
const EVERY_KIND = { ...EFFECTS.scep, ...EFFECTS.ocsp, ...EFFECTS.crl };

export function SetFault(): VNode {
  const create = (form: FormValues) =>
    call('createFault', {
      protocol: form.choice('protocol', PROTOCOLS) ?? 'scep',
      kind: form.choice('kind', EVERY_KIND) ?? 'delay',
      authority: form.text('authority'),
      device: form.text('device'),
      times: form.number('times'),
      for: form.text('for'),
      delay: form.text('delay'),
      status: form.number('status'),
      polls: form.number('polls'),
      failInfo: form.choice('failInfo', FAIL_INFO_CHOICES.cmp),
    });

  return (
    <DialogButton
      button={{ text: 'Set fault', kind: 'primary', icon: 'add' }}
      title="Set a fault"
      lead="The lab misbehaves on purpose, until the fault is spent or cleared."
      submit="Set fault"
      onSubmit={create}
    >
      <KindFields />
      <ScopeFields />
    </DialogButton>
  );
}

function KindFields(): VNode {
  const [protocol, setProtocol] = useState<Protocol>('scep');
  const [chosen, setChosen] = useState('');
  const kind = effectOf(protocol, chosen) ? chosen : 'delay';
  return (
    <>
      <ChoiceField
        name="protocol"
        label="Protocol"
        choices={PROTOCOLS}
        onChange={(value) => setProtocol(oneOf(PROTOCOLS, value) ?? protocol)}
      />
      <ChoiceField
        name="kind"
        label="Kind"
        hint={effectOf(protocol, kind)}
        choices={verbatim(Object.keys(EFFECTS[protocol]))}
        onChange={setChosen}
      />
      {kind === 'delay' && <TextField name="delay" label="Delay" placeholder="5s" />}
      {kind === 'http-error' && (
        <NumberField name="status" label="HTTP status" placeholder="503" min={400} max={599} />
      )}
      {kind === 'pending' && <NumberField name="polls" label="Polls" placeholder="1" min={0} />}
      {kind === 'reject' && (
        <ChoiceField
          name="failInfo"
          label="failInfo"
          choices={protocol === 'cmp' ? FAIL_INFO_CHOICES.cmp : FAIL_INFO_CHOICES.scep}
        />
      )}
    </>
  );
}

function ScopeFields(): VNode {
  const authorities = { '': 'Any', ...useAuthorityChoices() };
  return (
    <FieldGroup title="Scope">
      <ChoiceField name="authority" label="Authority" choices={authorities} initial="" />
      <TextField name="device" label="Device" placeholder="Any" />
      <NumberField name="times" label="Times" placeholder="No limit" min={1} />
      <TextField name="for" label="Lasts for" placeholder="Until cleared" />
    </FieldGroup>
  );
}

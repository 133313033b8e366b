import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import {
  byProtocol,
  FAIL_INFOS,
  FAULT_KINDS,
  PROTOCOLS,
  type Protocol,
} from '../../lib/protocols/index.js';
import { call } from '../api/client.js';
import { useAuthorityChoices } from '../authorities/authority-choice.js';
import { oneOf, verbatim } from '../ui/choices.js';
import { DialogButton } from '../ui/dialog.js';
import { ChoiceField, FieldGroup, NumberField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';
import { showToast } from '../ui/toast.js';
import { effectOf, nameOf } from './kinds.js';

const PROTOCOL_LABELS = byProtocol(({ label }) => label);
const FIRST_PROTOCOL: Protocol = 'scep';

export function SetFault(): VNode {
  const create = async (form: FormValues) => {
    const fault = await call('createFault', {
      protocol: form.choice('protocol', PROTOCOL_LABELS) ?? FIRST_PROTOCOL,
      kind: form.choice('kind', verbatim(FAULT_KINDS)) ?? 'delay',
      authority: form.text('authority'),
      device: form.text('device'),
      source: form.text('source'),
      path: form.text('path'),
      times: form.number('times'),
      for: form.text('for'),
      delay: form.text('delay'),
      status: form.number('status'),
      polls: form.number('polls'),
      failInfo: form.choice('failInfo', verbatim(FAIL_INFOS)),
    });
    if (fault.warnings?.length) showToast(`${nameOf(fault)} is set.`, fault.warnings);
  };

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
  const [protocol, setProtocol] = useState(FIRST_PROTOCOL);
  const [chosen, setChosen] = useState('');
  const kind = effectOf(protocol, chosen) ? chosen : 'delay';
  return (
    <>
      <ChoiceField
        name="protocol"
        label="Protocol"
        choices={PROTOCOL_LABELS}
        onChange={(value) => setProtocol(oneOf(PROTOCOL_LABELS, value) ?? protocol)}
      />
      <ChoiceField
        name="kind"
        label="Kind"
        hint={effectOf(protocol, kind)}
        choices={verbatim(PROTOCOLS[protocol].faultKinds)}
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
          choices={verbatim(PROTOCOLS[protocol].failInfos)}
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
      <TextField
        name="source"
        label="Source"
        placeholder="Any"
        hint="An IP address, a network or a device."
      />
      <TextField
        name="path"
        label="Path"
        placeholder="Any"
        hint="The whole path, such as /ocsp/lab."
      />
      <NumberField name="times" label="Times" placeholder="No limit" min={1} />
      <TextField name="for" label="Lasts for" placeholder="Until cleared" />
    </FieldGroup>
  );
}

import type { VNode } from 'preact';
import type { AuthorityView } from '../../lib/contract/authorities.js';
import { call } from '../api/client.js';
import { DialogButton } from '../ui/dialog.js';
import { CheckField, ChoiceField, TextAreaField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';
import { Card, Facts, type Fact } from '../ui/layout.js';
import { showToast } from '../ui/toast.js';
import { useProfileChoices } from './authority-choice.js';
import {
  SETTING_GROUPS,
  valuesOf,
  type Setting,
  type SettingGroup,
  type SettingValue,
} from './settings.js';

export function SettingsCards({ authority }: { authority: AuthorityView }): VNode {
  const card = (group: SettingGroup) => (
    <SettingsCard key={group.title} {...{ authority, group }} />
  );
  return (
    <div class="columns">
      <div class="stack">{SETTING_GROUPS.slice(0, 3).map(card)}</div>
      <div class="stack">{SETTING_GROUPS.slice(3).map(card)}</div>
    </div>
  );
}

function SettingsCard({
  authority,
  group,
}: {
  authority: AuthorityView;
  group: SettingGroup;
}): VNode {
  const { title, section } = group;
  const values = valuesOf(authority, group);
  const settings = Object.entries(group.settings);

  async function save(form: FormValues): Promise<void> {
    const changed = settings
      .map(([name, setting]) => [name, read(form, name, setting)] as const)
      .filter(([name, value]) => JSON.stringify(value) !== JSON.stringify(values[name]));
    const changes = Object.fromEntries(changed);
    const request = { name: authority.name, ...(section ? { [section]: changes } : changes) };
    showToast(`Saved the ${title} settings.`, (await call('updateAuthority', request)).warnings);
  }

  const edit = (
    <DialogButton
      button={{ text: 'Edit', label: `Edit ${title} settings` }}
      title={`${title} settings of ${authority.name}`}
      submit="Save"
      onSubmit={save}
    >
      {settings.map(([name, setting]) => (
        <SettingField key={name} name={name} {...setting} value={values[name]} />
      ))}
    </DialogButton>
  );
  const facts = settings.map(([name, setting]): Fact => [
    setting.label,
    show(setting, values[name]),
  ]);
  return (
    <Card title={`${title} settings`} actions={edit}>
      <Facts facts={facts} />
    </Card>
  );
}

function show({ input }: Setting, value: SettingValue | undefined): string | undefined {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  if (Array.isArray(value)) return value.join(' ') || 'None';
  return value && typeof input === 'object' ? input[value] : value;
}

function read(form: FormValues, name: string, { input }: Setting): SettingValue {
  if (input === 'flag') return form.flag(name);
  return input === 'lines' ? form.lines(name) : form.required(name);
}

function SettingField({
  input,
  value,
  ...field
}: Setting & { name: string; value?: SettingValue }): VNode {
  const initial = Array.isArray(value) ? value.join('\n') : String(value);
  switch (input) {
    case 'flag':
      return <CheckField {...field} initial={value === true} />;
    case 'text':
      return <TextField {...field} initial={initial} required />;
    case 'lines':
      return <TextAreaField {...field} initial={initial} rows={2} hint="One a line." />;
    case 'profile':
      return <DefaultProfileField {...field} initial={initial} />;
    default:
      return <ChoiceField {...field} initial={initial} choices={input} />;
  }
}

function DefaultProfileField(field: { name: string; label: string; initial: string }): VNode {
  return <ChoiceField {...field} choices={useProfileChoices(field.initial)} />;
}

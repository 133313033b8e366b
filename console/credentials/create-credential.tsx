import type { VNode } from 'preact';
import type { CredentialView } from '../../lib/contract/credentials.js';
import { call } from '../api/client.js';
import { AuthorityField } from '../authorities/authority-choice.js';
import { readRenewalTerms, RenewalTermsFields } from '../devices/renewal-terms.js';
import type { Choices } from '../ui/choices.js';
import { DialogButton } from '../ui/dialog.js';
import { ChoiceField, NumberField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';
import { showToast } from '../ui/toast.js';

export const APPROVALS: Choices<CredentialView['approval']> = {
  auto: 'Automatic',
  manual: 'By hand',
};

export function CreateCredential(): VNode {
  async function create(form: FormValues): Promise<void> {
    const { name, warnings } = await call('createCredential', {
      name: form.required('name'),
      authority: form.text('authority'),
      secret: form.exact('secret'),
      approval: form.choice('approval', APPROVALS),
      maxUses: form.number('maxUses'),
      expiresIn: form.text('expiresIn'),
      ...readRenewalTerms(form),
    });
    showToast(`Created ${name}.`, warnings);
  }

  return (
    <DialogButton
      button={{ text: 'Create credential', kind: 'primary', icon: 'add' }}
      title="Create a credential"
      submit="Create credential"
      onSubmit={create}
    >
      <TextField name="name" label="Name" hint="Also the CMP reference." required />
      <AuthorityField />
      <TextField name="secret" label="Secret" placeholder="Generated" />
      <ChoiceField name="approval" label="Approval" choices={APPROVALS} />
      <NumberField name="maxUses" label="Most uses" placeholder="No limit" min={1} />
      <TextField name="expiresIn" label="Expires in" placeholder="Never" />
      <RenewalTermsFields />
    </DialogButton>
  );
}

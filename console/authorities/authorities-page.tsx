import type { VNode } from 'preact';
import type { KeySpec } from '../../lib/pkix/key-kinds.js';
import { call } from '../api/client.js';
import { goTo } from '../state/route.js';
import type { Choices } from '../ui/choices.js';
import { DialogButton } from '../ui/dialog.js';
import { CheckField, ChoiceField, NumberField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';
import { Card, Page } from '../ui/layout.js';
import { showToast } from '../ui/toast.js';
import { useAuthorityChoices } from './authority-choice.js';
import { Hierarchy } from './hierarchy.js';

const KEYS: Choices<KeySpec> = {
  'rsa-2048': 'RSA 2048',
  'rsa-3072': 'RSA 3072',
  'rsa-4096': 'RSA 4096',
  'ec-p256': 'ECDSA P-256',
  'ec-p384': 'ECDSA P-384',
  'ec-p521': 'ECDSA P-521',
  ed25519: 'Ed25519',
  'ml-dsa-44': 'ML-DSA-44',
  'ml-dsa-65': 'ML-DSA-65',
  'ml-dsa-87': 'ML-DSA-87',
};

/** No authority can have this name. */
const OUTSIDE = '(outside)';

export function AuthoritiesPage(): VNode {
  return (
    <Page title="Authorities" lead="The roots and intermediates of this lab." actions={<Create />}>
      <Card>
        <Hierarchy />
      </Card>
    </Page>
  );
}

function Create(): VNode {
  async function create(form: FormValues): Promise<void> {
    const name = form.required('name');
    const parent = form.text('parent');
    const { warnings } = await call('createAuthority', {
      name,
      subject: form.required('subject'),
      ...(parent === OUTSIDE ? { outsideParent: true } : { parent }),
      key: form.choice('key', KEYS),
      lifetime: form.text('lifetime'),
      pathLength: form.number('pathLength'),
      policies: form.list('policies'),
      default: form.flag('default') || undefined,
    });
    goTo('authorities', name);
    showToast(`Created ${name}.`, warnings);
  }

  return (
    <DialogButton
      button={{ text: 'Create authority', kind: 'primary', icon: 'add' }}
      title="Create an authority"
      submit="Create authority"
      onSubmit={create}
    >
      <TextField name="name" label="Name" hint="Also its Junos ca-profile name." required />
      <ParentField />
      <TextField
        name="subject"
        label="Subject"
        placeholder="CN=Branch CA,O=Example"
        required
        wide
      />
      <ChoiceField name="key" label="Key" choices={KEYS} />
      <TextField name="lifetime" label="Lifetime" placeholder="10y for a root, else 5y" />
      <NumberField name="pathLength" label="Path length" placeholder="No limit" min={0} />
      <TextField name="policies" label="Policy OIDs" placeholder="The parent's" />
      <CheckField name="default" label="Answer where no authority is named" />
    </DialogButton>
  );
}

function ParentField(): VNode {
  const choices = {
    '': 'None: it is a root',
    ...useAuthorityChoices('active'),
    [OUTSIDE]: 'A CA outside this lab',
  };
  return <ChoiceField name="parent" label="Parent" choices={choices} initial="" />;
}

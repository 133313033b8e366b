import type { VNode } from 'preact';
import type { DeviceView } from '../../lib/contract/devices.js';
import { call } from '../api/client.js';
import { useQuery } from '../api/query.js';
import { AuthorityField } from '../authorities/authority-choice.js';
import { goTo } from '../state/route.js';
import { DialogButton } from '../ui/dialog.js';
import { CheckField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';
import { Loaded, Warnings } from '../ui/states.js';
import { showToast } from '../ui/toast.js';
import { readRenewalTerms, RenewalTermsFields } from './renewal-terms.js';

export function AddDevice(): VNode {
  async function add(form: FormValues): Promise<void> {
    const name = form.required('name');
    await call('createDevice', {
      name,
      authority: form.text('authority'),
      subject: form.text('subject'),
      ...readAltNames(form),
      address: form.text('address'),
      secret: form.exact('secret'),
      ...readRenewalTerms(form),
    });
    goTo('devices', name);
  }

  return (
    <DialogButton
      button={{ text: 'Add device', kind: 'primary', icon: 'add' }}
      title="Add a device"
      lead="It gets a secret of its own, good for these names only, and a Junos configuration."
      submit="Add device"
      onSubmit={add}
    >
      <TextField name="name" label="Name" placeholder="srx-branch-1" required />
      <AuthorityField />
      <TextField
        name="subject"
        label="Subject"
        placeholder="CN=srx-branch-1,OU=Lab,O=Example"
        hint="In the order that the device sends it. If you leave it empty, the name is the CN, and also the DNS name unless you give other names."
        wide
      />
      <AltNameFields />
      <AddressField />
      <TextField name="secret" label="Secret" placeholder="Generated" />
      <RenewalTermsFields />
    </DialogButton>
  );
}

const CLEARABLE = [
  'dns',
  'email',
  'ip',
  'address',
  'profile',
  'lifetime',
  'triggerPercent',
  'dueIn',
] as const;

export function EditDevice({ device }: { device: DeviceView }): VNode {
  /** Sends only what was changed, so that what the device has from its credential stays so. */
  async function save(form: FormValues): Promise<void> {
    const given = {
      subject: form.text('subject'),
      ...readAltNames(form),
      address: form.text('address'),
      ...readRenewalTerms(form),
    };
    const isChanged = (field: keyof typeof given) =>
      String(given[field] ?? '') !== String(device[field] ?? '');
    const changed = (['subject', ...CLEARABLE] as const).filter(isChanged);
    await call('updateDevice', {
      name: device.name,
      ...Object.fromEntries(changed.map((field) => [field, given[field]])),
      disabled: form.flag('disabled'),
      clear: CLEARABLE.filter((field) => isChanged(field) && given[field] === undefined),
    });
    showToast(`Saved ${device.name}.`);
  }

  return (
    <DialogButton
      button={{ text: 'Edit' }}
      title={`Edit ${device.name}`}
      submit="Save"
      onSubmit={save}
    >
      <TextField
        name="subject"
        label="Subject"
        hint="In the order that the device sends it."
        initial={device.subject}
        wide
      />
      <AltNameFields device={device} />
      <AddressField device={device} />
      <RenewalTermsFields terms={device} />
      <CheckField name="disabled" label="Disabled: refuse its requests" initial={device.disabled} />
    </DialogButton>
  );
}

export function DeleteDevice({ name }: { name: string }): VNode {
  async function remove(form: FormValues): Promise<void> {
    await call('deleteDevice', { name, revoke: form.flag('revoke') });
    goTo('devices');
    showToast(`Deleted ${name}.`);
  }

  return (
    <DialogButton
      button={{ text: 'Delete', kind: 'danger' }}
      title={`Delete ${name}?`}
      lead="Its secret and its renewals go. Its certificates can no longer renew, but peers accept them unless they are revoked."
      submit="Delete device"
      danger
      onSubmit={remove}
    >
      <CheckField name="revoke" label="Revoke its certificates" />
      <WaysBackIn name={name} />
    </DialogButton>
  );
}

/** The dialog speaks of revocation itself, so it asks for the other warnings only. */
function WaysBackIn({ name }: { name: string }): VNode {
  const query = useQuery('describeDeviceDeletion', { name, revoke: true }, { every: 'once' });
  return <Loaded query={query}>{({ warnings }) => <Warnings warnings={warnings} />}</Loaded>;
}

function AltNameFields({ device }: { device?: DeviceView }): VNode {
  return (
    <>
      <TextField
        name="dns"
        label="DNS name"
        placeholder={device ? undefined : 'srx-branch-1.example.net'}
        initial={device?.dns.join(', ')}
      />
      <TextField name="ip" label="IP address" initial={device?.ip.join(', ')} />
      <TextField name="email" label="Email" initial={device?.email.join(', ')} />
    </>
  );
}

function AddressField({ device }: { device?: DeviceView }): VNode {
  return (
    <TextField
      name="address"
      label="Probe at"
      hint="Its host, with :PORT if it needs one."
      initial={device?.address}
    />
  );
}

function readAltNames(form: FormValues): Partial<Pick<DeviceView, 'dns' | 'email' | 'ip'>> {
  return { dns: form.list('dns'), email: form.list('email'), ip: form.list('ip') };
}

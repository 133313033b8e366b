import type { VNode } from 'preact';
import { call } from '../api/client.js';
import { useQuery } from '../api/query.js';
import { DialogButton } from '../ui/dialog.js';
import { NumberField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';

export function Retention(): VNode | null {
  const { data } = useQuery('getExchangeRetention', {}, { every: 60_000 });
  if (!data) return null;
  const { maxAge, maxMegabytes, budgets } = data;
  const used = budgets.reduce((sum, { usedBytes }) => sum + usedBytes, 0) / 1_000_000;

  const save = (form: FormValues) =>
    call('updateExchangeRetention', {
      maxAge: form.text('maxAge'),
      maxMegabytes: form.number('maxMegabytes'),
    });

  return (
    <div class="actions">
      <p class="muted">
        Exchanges are kept for {maxAge}, and take {used.toFixed(1)} of {maxMegabytes} MB.
      </p>
      <DialogButton
        button={{ text: 'Change limits' }}
        title="Limits of the exchange log"
        lead="What falls outside the new limits is deleted at once."
        submit="Save"
        onSubmit={save}
      >
        <TextField name="maxAge" label="Keep for" initial={maxAge} required />
        <NumberField
          name="maxMegabytes"
          label="Megabytes"
          initial={maxMegabytes}
          min={1}
          required
        />
      </DialogButton>
    </div>
  );
}

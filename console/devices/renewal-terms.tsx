import type { VNode } from 'preact';
import type { RenewalTerms } from '../../lib/contract/credentials.js';
import { ProfileField } from '../authorities/authority-choice.js';
import { FieldGroup, NumberField, TextField } from '../ui/fields.js';
import type { FormValues } from '../ui/form-values.js';

export function RenewalTermsFields({ terms = {} }: { terms?: RenewalTerms }): VNode {
  return (
    <FieldGroup title="Certificates and renewal">
      <ProfileField initial={terms.profile} />
      <TextField
        name="lifetime"
        label="Lifetime"
        placeholder="The profile's"
        hint="Such as 10m, 12h or 30d."
        initial={terms.lifetime}
      />
      <NumberField
        name="triggerPercent"
        label="Trigger, % of lifetime left"
        hint="As re-enroll-trigger-time-percentage."
        min={1}
        max={99}
        initial={terms.triggerPercent}
      />
      <TextField
        name="dueIn"
        label="Due in"
        hint="Such as 60s, to reach the trigger that soon."
        initial={terms.dueIn}
      />
    </FieldGroup>
  );
}

export function readRenewalTerms(form: FormValues): RenewalTerms {
  return {
    profile: form.text('profile'),
    lifetime: form.text('lifetime'),
    triggerPercent: form.number('triggerPercent'),
    dueIn: form.text('dueIn'),
  };
}

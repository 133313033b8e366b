import type { ComponentChildren, VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { Options, type Choices } from './choices.js';

interface FieldProps {
  name: string;
  label: string;
  hint?: string;
  required?: boolean;
  /** Takes a whole row of the form. */
  wide?: boolean;
  placeholder?: string;
  initial?: string | number;
}

interface Control {
  id: string;
  name: string;
  required?: boolean;
  'aria-describedby'?: string;
}

function Field(props: FieldProps & { control: (shared: Control) => VNode }): VNode {
  const { name, label, hint, required, wide, control } = props;
  const id = useId();
  return (
    <div class={wide ? 'field wide' : 'field'}>
      <label for={id} class={required ? 'required' : undefined}>
        {label}
      </label>
      {control({ id, name, required, 'aria-describedby': hint && `${id}-hint` })}
      {hint && <small id={`${id}-hint`}>{hint}</small>}
    </div>
  );
}

export function TextField(props: FieldProps): VNode {
  const control = (shared: Control) => (
    <input
      {...shared}
      type="text"
      autocomplete="off"
      spellcheck={false}
      placeholder={props.placeholder}
      defaultValue={props.initial}
    />
  );
  return <Field {...props} control={control} />;
}

export function NumberField(props: FieldProps & { min: number; max?: number }): VNode {
  const { min, max, placeholder, initial } = props;
  const control = (shared: Control) => (
    <input {...shared} {...{ min, max, placeholder }} type="number" defaultValue={initial} />
  );
  return <Field {...props} control={control} />;
}

export function TextAreaField(props: FieldProps & { rows: number }): VNode {
  const { rows, placeholder, initial } = props;
  const control = (shared: Control) => (
    <textarea {...shared} {...{ rows, placeholder }} spellcheck={false} defaultValue={initial} />
  );
  return <Field {...props} wide control={control} />;
}

interface ChoiceFieldProps extends FieldProps {
  choices: Choices;
  onChange?: (value: string) => void;
}

export function ChoiceField(props: ChoiceFieldProps): VNode {
  const { choices, initial, onChange } = props;
  const [chosen, setChosen] = useState<string>();
  // The choices may load after the field shows, or change with another field.
  const value = [chosen, initial].find((one) => one !== undefined && Object.hasOwn(choices, one));

  function choose(next: string): void {
    setChosen(next);
    onChange?.(next);
  }

  const control = (shared: Control) => (
    <select
      {...shared}
      value={value ?? Object.keys(choices)[0]}
      onChange={(event) => choose(event.currentTarget.value)}
    >
      <Options choices={choices} />
    </select>
  );
  return <Field {...props} control={control} />;
}

export function CheckField(props: { name: string; label: string; initial?: boolean }): VNode {
  return (
    <label class="check wide">
      <input type="checkbox" name={props.name} defaultChecked={props.initial} />
      {props.label}
    </label>
  );
}

export function FieldGroup(props: { title: string; children: ComponentChildren }): VNode {
  return (
    <fieldset class="wide">
      <legend>{props.title}</legend>
      <div class="fields">{props.children}</div>
    </fieldset>
  );
}

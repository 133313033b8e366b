import type { VNode } from 'preact';

/** The values of a choice, each with its label. */
export type Choices<Value extends string = string> = Readonly<Record<Value, string>>;

/** Choices whose values are their own labels. */
export function verbatim<const Value extends string>(values: readonly Value[]): Choices<Value> {
  return Object.fromEntries<string>(values.map((value) => [value, value])) as Choices<Value>;
}

/** Narrows what came from a form or the address bar. */
export function oneOf<Value extends string>(
  choices: Readonly<Record<Value, unknown>>,
  text: string | undefined,
): Value | undefined {
  return text !== undefined && Object.hasOwn(choices, text) ? (text as Value) : undefined;
}

export function Options({ choices }: { choices: Choices }): VNode {
  return (
    <>
      {Object.entries(choices).map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </>
  );
}

interface PickerProps {
  label: string;
  choices: Choices;
  value: string;
  onChange: (value: string) => void;
}

/** A choice that takes effect at once. */
export function Picker({ label, choices, value, onChange }: PickerProps): VNode {
  return (
    <select
      aria-label={label}
      value={value}
      onChange={(event) => onChange(event.currentTarget.value)}
    >
      <Options choices={choices} />
    </select>
  );
}

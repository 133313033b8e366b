// A cell under the heading of a Junos choice.
import { JunosChoices, type JunosChoiceName } from '../contract/junos-choices.js';
import { findField } from '../wire/fields.js';
import { readYesOrNo, splitList, withoutGuard } from './cells.js';

/** What cannot be converted is left as it is, for the schema to refuse. */
export function readChoiceCell(choice: JunosChoiceName, cell: string): unknown {
  const text = withoutGuard(cell);
  const { container, type } = findField(JunosChoices, choice) ?? {};
  if (container === 'list') return splitList(text);
  if (type?.kind === 'bool') return readYesOrNo(text) ?? text;
  // A program that has a column with gaps may write 12 as 12.0.
  if (type?.kind !== 'string') return /^\d+(\.0)?$/.test(text) ? Number(text) : text;
  // "RSA 2048" is rsa-2048, and "CMP" is cmpv2.
  const fold = (word: string) => word.toLowerCase().replace(/[\s_-]|v2$/g, '');
  return type.choices?.find((each) => fold(each) === fold(text)) ?? text;
}

export function isChoiceCell(choice: JunosChoiceName, cell: string): boolean {
  return JunosChoices.shape[choice].safeParse(readChoiceCell(choice, cell)).success;
}

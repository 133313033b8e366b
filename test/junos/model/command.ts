// The shape of an operational command, and how its arguments are read.
import type { Device } from './device.js';
import { refuse, type Kind } from './words.js';

/** A question that takes the next line as its answer. */
export interface Prompt {
  text: string;
  onYes(): string;
}

type Answer = string | Prompt;
/** An argument that takes no value has the kind `FLAG`. */
export const FLAG = null;

export interface Command {
  needs?: Record<string, Kind>;
  takes?: Record<string, Kind | typeof FLAG>;
  run(device: Device, given: Record<string, string>): Answer | Promise<Answer>;
}

export type Commands = Record<string, Command>;

/** Arguments come in any order, and each only once. */
export function runCommand(commands: Commands, device: Device, words: string[]) {
  const [keywords, command] =
    Object.entries(commands).find(([each]) =>
      each.split(' ').every((word, i) => words[i] === word),
    ) ?? refuse('unknown command');
  const kinds = { ...command.needs, ...command.takes };
  const given = {};
  const rest = words.slice(keywords.split(' ').length);
  while (rest.length > 0) {
    const keyword = rest.shift()!;
    if (!Object.hasOwn(kinds, keyword)) refuse(`syntax error at ${keyword}`);
    if (keyword in given) refuse(`${keyword} is given twice`);
    const kind = kinds[keyword];
    given[keyword] = kind ? (rest.shift() ?? refuse(`${keyword} needs a value`)) : keyword;
    kind?.(given[keyword], device.release);
  }
  const missing = Object.keys(command.needs ?? {}).find((keyword) => !(keyword in given));
  if (missing) refuse(`${missing} is missing`);
  return command.run(device, given);
}

// Commands, aliases, arguments and flags, from commander's program. Hidden flags count too.
import type { Command, Option } from 'commander';
import { buildProgram } from '../../../cli/main.js';

/** Each command with the words that call it. The program loads only the one that is asked for. */
export async function allCommands() {
  const top = await buildProgram([], process);
  const found = [{ words: 'pkilab', command: top }];
  const visit = (command: Command, above: string) => {
    const words = `${above} ${command.name()}`;
    found.push({ words, command });
    for (const each of command.commands) visit(each, words);
  };
  for (const name of top.commands.map((command) => command.name())) {
    const { commands } = await buildProgram([name], process);
    visit(
      commands.find((command) => command.name() === name)!,
      'pkilab',
    );
  }
  return found;
}

export async function commandFacts() {
  return (await allCommands()).flatMap(({ words, command }) =>
    [
      'is a command',
      ...command.aliases().map((alias) => `is also called ${alias}`),
      ...command.registeredArguments.flatMap(argumentFacts),
      ...command.options.flatMap(flagFacts),
    ].map((fact) => `cli ${words}: ${fact}`),
  );
}

function argumentFacts(argument, at: number) {
  return [
    `is ${argument.name()}`,
    ...(argument.required ? ['is required'] : []),
    ...(argument.variadic ? ['may be repeated'] : []),
    ...choicesOf(argument).map((choice) => `may be "${choice}"`),
  ].map((fact) => `argument ${at + 1} ${fact}`);
}

function flagFacts(flag: Option) {
  const usual = flag.defaultValueDescription ?? flag.defaultValue;
  const takes = flag.required
    ? 'takes a value'
    : flag.optional
      ? 'may take a value'
      : 'is a switch';
  return [
    takes,
    ...(flag.long && flag.short ? [`is also called ${flag.short}`] : []),
    ...(flag.mandatory ? ['is required'] : []),
    ...(usual === undefined ? [] : [`defaults to ${usual}`]),
    ...choicesOf(flag).map((choice) => `may be "${choice}"`),
  ].map((fact) => `${flag.long ?? flag.short} ${fact}`);
}

/** Where commander does not check the choices, the help lists them: "(pem, der)" or ": a, b (". */
function choicesOf({ argChoices, description }: Pick<Option, 'argChoices' | 'description'>) {
  const inBrackets = /\((\w[\w-]*(?:, [\w-]+)+)(?:; may be repeated)?\)$/.exec(description);
  const afterColon = /: (\w+(?:, \w+)+) \(default/.exec(description);
  return argChoices ?? (inBrackets ?? afterColon)?.[1].split(', ') ?? [];
}

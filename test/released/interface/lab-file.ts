// The keys of a lab file. The server lists those that it knows when it refuses one that it does not.
import type { Lab } from '../../support/lab.js';

const UNKNOWN = { noSuchKey: 1 };

export async function labFileFacts(lab: Lab) {
  /** JSON is YAML too. */
  const mistakesIn = (file: object) =>
    lab.api.applyLabFile({ content: JSON.stringify(file), dryRun: true }).then(
      () => '',
      (error) => error.message as string,
    );

  async function factsOf(section: string, path: string[]): Promise<string[]> {
    const entryOf = (inner: object) => path.reduceRight((value, key) => ({ [key]: value }), inner);
    const mistakes = await mistakesIn({ [section]: [entryOf(UNKNOWN)] });
    const keys = namesAfter('The fields are', mistakes);
    if (keys.length === 0) return [];

    const owner = `lab-file ${[section, ...path].join('.')}`;
    const facts = [`${owner} is object`];
    for (const key of keys) {
      facts.push(`${owner}.${key} is a key`, ...(await factsOf(section, [...path, key])));
      const isRequired = mistakes.includes(`"${[...path, key].join('.')}" is required`);
      if (isRequired) facts.push(`${owner}.${key} is required`);
    }
    return facts;
  }

  const sections = namesAfter('The sections are', await mistakesIn(UNKNOWN));
  return (await Promise.all(sections.map((section) => factsOf(section, [])))).flat();
}

function namesAfter(words: string, text: string) {
  return new RegExp(`${words}: ([\\w, ]+)\\.`).exec(text)?.[1].split(', ') ?? [];
}

// A configuration as the words of its `set` lines, and what `set` and `delete` do to it.
import { SCHEMA } from './schema.js';
import { joinWords, needRelease, refuse } from './words.js';

const startsWith = (words: string[], start: string[]) =>
  start.every((word, index) => words[index] === word);

/** Follows the words through the schema. */
function follow(words: string[], release: string) {
  /** What a `set` of these words displaces. */
  const displaced: string[][] = [];
  /** The list entries that the words lead through. */
  const entries: string[][] = [];
  let node = SCHEMA;
  let index = 0;
  while (index < words.length) {
    const above = words.slice(0, index);
    const keyword = words[index++];
    if (!Object.hasOwn(node.children ?? {}, keyword)) refuse(`syntax error at ${keyword}`);
    const rivals = node.choice?.includes(keyword) ? node.choice : [];
    displaced.push(...rivals.filter((each) => each !== keyword).map((each) => [...above, each]));
    node = node.children![keyword];
    needRelease(keyword, node.since, release);

    if (!node.value) continue;
    if (index === words.length) return { displaced, entries, isComplete: false };
    node.value(words[index++], release);
    if (!node.isList) displaced.push([...above, keyword]);
    else if (node.standsAlone && index < words.length) entries.push(words.slice(0, index));
  }
  return { displaced, entries, isComplete: node.standsAlone ?? false };
}

export class Configuration {
  constructor(private statements: string[][] = []) {}

  copy() {
    return new Configuration([...this.statements]);
  }

  set(words: string[], release: string) {
    const { displaced, isComplete } = follow(words, release);
    if (!isComplete) refuse('the statement is incomplete');
    displaced.forEach((start) => this.remove(start));
    this.add(words);
  }

  /** False if there was no such statement. A list entry stays when its last statement goes. */
  delete(words: string[], release: string) {
    if (words.length === 0) refuse('this would delete the whole configuration');
    const { entries } = follow(words, release);
    if (!this.statements.some((each) => startsWith(each, words))) return false;
    this.remove(words);
    entries.forEach((entry) => this.add(entry));
    return true;
  }

  /** What lies below a path such as `security pki ca-profile lab`. No name has a space. */
  at(path: string) {
    const start = path.split(' ');
    const below = this.statements.filter((each) => startsWith(each, start));
    return new Configuration(below.map((each) => each.slice(start.length)));
  }

  has(path: string) {
    return this.at(path).statements.length > 0;
  }

  /** The words that follow a path, in the order set. */
  values(path: string) {
    return [...new Set(this.at(path).statements.flatMap((words) => words.slice(0, 1)))];
  }

  value(path: string): string | undefined {
    return this.values(path)[0];
  }

  /** The name and the content of each entry of a list. */
  entries(path: string): [string, Configuration][] {
    return this.values(path).map((name) => [name, this.at(`${path} ${name}`)]);
  }

  lines() {
    return this.statements.map((words) => `set ${joinWords(words)}`).sort();
  }

  equals(other: Configuration) {
    return this.lines().join('\n') === other.lines().join('\n');
  }

  private add(words: string[]) {
    if (this.statements.some((each) => startsWith(each, words))) return;
    this.statements = [...this.statements.filter((each) => !startsWith(words, each)), words];
  }

  private remove(start: string[]) {
    this.statements = this.statements.filter((each) => !startsWith(each, start));
  }
}

/** The path of an interface unit such as `st0.1`. */
export function unitPath(unit: string) {
  return `interfaces ${unit.replace('.', ' unit ')}`;
}

export const PROFILES = 'security pki ca-profile';
export const GROUPS = 'security pki trusted-ca-group';
export const ZONES = 'security zones security-zone';

/** Every entry of auto-re-enrollment. */
export function renewalsIn(configuration: Configuration) {
  return ['scep', 'cmpv2', 'acme'].flatMap((protocol) => {
    const path = `security pki auto-re-enrollment ${protocol} certificate-id`;
    return configuration
      .entries(path)
      .map(([id, renewal]) => ({ id, protocol, renewal, path: `${path} ${id}` }));
  });
}

import type { CaseReport } from '../contract/run-report.js';

export type Group<Item> = [Item, ...Item[]];

/** Items with equal keys together, in the order in which each key first comes. */
export function groupBy<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => unknown,
): Group<Item>[] {
  const groups = new Map<string, Group<Item>>();
  for (const item of items) {
    const key = JSON.stringify([keyOf(item)]);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** One bug in a firmware fails fifty devices alike, and is best told once. */
export function groupAlike(cases: readonly CaseReport[]): Group<CaseReport>[] {
  return groupBy(cases, (each) => [
    each.suite,
    each.name,
    each.result,
    each.expected,
    each.seen,
    each.knownDeviation,
  ]);
}

export function devicesOf(group: readonly { device: string }[]): string[] {
  return [...new Set(group.map(({ device }) => device))];
}

/** The same case with the same result, on however many devices, whatever was seen of each. */
export function groupByCase(cases: readonly CaseReport[]): Group<CaseReport>[] {
  return groupBy(cases, ({ suite, name, result, knownDeviation }) => [
    suite,
    name,
    result,
    knownDeviation,
  ]);
}

/** The same case with the same behaviour. */
export function groupByBehaviour(cases: readonly CaseReport[]): Group<CaseReport>[] {
  return groupByCase(cases).flatMap((group) =>
    groupBy(group, ({ behaviour, seen }) => behaviour ?? seen),
  );
}

/** A reason often names its device in a command to type, which must not part a fleet into fifty. */
export function groupByReason(
  cases: readonly CaseReport[],
): { reason: string; group: Group<CaseReport> }[] {
  const generalOf = ({ seen, device }: CaseReport) => seen.replaceAll(` ${device} `, ' DEVICE ');
  return groupBy(cases, generalOf).map((group) => ({
    reason: devicesOf(group).length > 1 ? generalOf(group[0]) : group[0].seen,
    group,
  }));
}

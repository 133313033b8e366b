const sum = (counts: Iterable<number>) => [...counts].reduce((total, count) => total + count, 0);

/** How many inputs each layer got, and what came of them. */
export class Tally {
  readonly layers = new Map<string, Map<string, number>>();

  count(layer: string, outcome: string) {
    const outcomes = this.layers.get(layer) ?? new Map<string, number>();
    this.layers.set(layer, outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1));
  }

  get total() {
    return sum([...this.layers.values()].map((outcomes) => sum(outcomes.values())));
  }

  format() {
    const lines = [...this.layers].map(([layer, outcomes]) => {
      const commonestFirst = [...outcomes].sort((one, other) => other[1] - one[1]);
      const details = commonestFirst.map(([outcome, count]) => `${outcome} ${count}`).join(', ');
      return `${layer.padEnd(20)}${String(sum(outcomes.values())).padStart(8)}  ${details}`;
    });
    return lines.sort().join('\n');
  }
}

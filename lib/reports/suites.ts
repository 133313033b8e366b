// A run's cases by suite, and a suite's cases as a matrix.
import type { CaseReport, RunReport } from '../contract/run-report.js';
import { devicesOf, groupBy } from './groups.js';

export interface SuiteCases {
  name: string;
  title?: string;
  note?: string;
  cases: CaseReport[];
}

export interface MatrixRow extends Pick<CaseReport, 'name' | 'title' | 'reference'> {
  /** By device. A device has none if the run ended early, and several if the case was repeated. */
  cells: Map<string, CaseReport[]>;
}

/** It goes by the cases too, so that none is lost for want of its suite's entry. */
export function suitesOf({ suites, cases }: RunReport): SuiteCases[] {
  const names = new Set([...suites.map(({ name }) => name), ...cases.map(({ suite }) => suite)]);
  return [...names].map((name) => ({
    ...suites.find((suite) => suite.name === name),
    name,
    cases: cases.filter(({ suite }) => suite === name),
  }));
}

export function deviceNamesOf({ devices, cases }: RunReport): string[] {
  return [...new Set([...devices.map(({ name }) => name), ...devicesOf(cases)])];
}

export function matrixRows({ cases }: SuiteCases): MatrixRow[] {
  return groupBy(cases, ({ name }) => name).map((group) => {
    const [{ name, title, reference }] = group;
    const byDevice = groupBy(group, ({ device }) => device);
    return {
      name,
      title,
      reference,
      cells: new Map(byDevice.map((cell) => [cell[0].device, cell])),
    };
  });
}

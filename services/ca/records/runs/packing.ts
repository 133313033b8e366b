// A report as the database holds it.
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { RunReport } from '../../../../lib/contract/run-report.js';
import { conclusionOf, countGrades } from '../../../../lib/reports/grades.js';
import { storableReport } from '../../../../lib/reports/storable.js';
import type { RunEnding } from '../../../../lib/store/runs.js';

export async function packReport(report: RunReport): Promise<RunEnding> {
  return {
    conclusion: conclusionOf(report),
    counts: countGrades(report.cases),
    report: await promisify(gzip)(JSON.stringify(storableReport(report))),
  };
}

export async function unpackReport(packed: Buffer): Promise<RunReport> {
  return JSON.parse(String(await promisify(gunzip)(packed))) as RunReport;
}

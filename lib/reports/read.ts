// Reads the JSON report of an earlier run.
import type { z } from 'zod';
import { PkilabError } from '../base/errors.js';
import { RunReport } from '../contract/run-report.js';
import { decodeText } from '../pkix/files.js';
import { isMessage } from '../wire/fields.js';
import { fromJson } from '../wire/json.js';
import { explainIssue } from '../wire/validate.js';

/** Of a report's file, which is indented and so larger than what the lab stores. */
export const LARGEST_RUN_MEGABYTES = 100;

/** Give it the file's bytes where it may be UTF-16, as PowerShell's `>` writes it. */
export function readRunReport(content: string | Buffer, fileName: string): RunReport {
  const text = decodeText(Buffer.from(content)).trim();
  const refuse = (why: string) =>
    new PkilabError('invalidArgument', `${fileName} is not the JSON report of a test run. ${why}`, {
      hint: 'Make one with "pkilab test --json", or with "pkilab run export ID --format json".',
    });
  if (text === '') throw refuse('It is empty.');
  if (text.startsWith('<')) throw refuse('It is HTML or XML.');

  const json = parseJson(text);
  if (json === undefined) throw refuse('It is not valid JSON, or was cut short.');
  // `pkilab run show --json` has the report inside the run.
  const found = isMessage(json) && isMessage(json.report) ? json.report : json;
  if (!isMessage(found) || !Array.isArray(found.cases)) throw refuse('It has no list of cases.');

  const report = fromJson(RunReport, found);
  const issue = RunReport.safeParse(report).error?.issues.find((each) => !isNewChoice(each));
  if (issue) throw refuse(explainIssue(issue, report));
  return report as RunReport;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A later version may know more protocols or states. Only a case's result has to be understood. */
function isNewChoice({ code, path }: z.core.$ZodIssue): boolean {
  return code === 'invalid_value' && path.at(-1) !== 'result';
}

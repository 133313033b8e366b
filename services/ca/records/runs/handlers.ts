import { PkilabError } from '../../../../lib/base/errors.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import type { runsApi, RunView } from '../../../../lib/contract/runs.js';
import { REPORT_FILES } from '../../../../lib/reports/formats.js';
import { parseId } from '../../../../lib/store/pages.js';
import { findRunWithReport, listRuns, runSummary } from '../../../../lib/store/runs.js';
import { change, type Ca } from '../../context.js';
import { beginRun, deleteRun, finishRun, noSuchRun, renewRun } from './lifecycle.js';
import { packReport, unpackReport } from './packing.js';

export function runsHandlers(ca: Ca): Handlers<typeof runsApi> {
  return {
    beginRun: (request, call) =>
      change(ca, call.actor, async (each) => runSummary(await beginRun(each, request), each.now)),

    async renewRun({ id }, call) {
      await change(ca, call.actor, (each) => renewRun(each, id));
      return {};
    },

    async finishRun({ id, report }, call) {
      const ending = await packReport(report);
      const run = await change(ca, call.actor, (each) => finishRun(each, id, ending));
      return runSummary(run, ca.clock.now());
    },

    async listRuns(request) {
      const { rows, nextPageToken } = await listRuns(ca.database, request);
      return { runs: rows.map((row) => runSummary(row, ca.clock.now())), nextPageToken };
    },

    getRun: ({ id }) => readRun(ca, id),

    async exportRun({ id, format = 'html' }) {
      const { state, report } = await readRun(ca, id);
      if (!report) {
        const why = state === 'running' ? 'is still running' : 'was abandoned';
        throw new PkilabError('conflict', `Run ${id} ${why}, so it has no report.`);
      }
      const { extension, contentType, write } = REPORT_FILES[format];
      const content = Buffer.from(write(report));
      return { fileName: `pkilab-run-${id}.${extension}`, contentType, content };
    },

    async deleteRun({ id }, call) {
      await change(ca, call.actor, (each) => deleteRun(each, id));
      return {};
    },
  };
}

async function readRun(ca: Ca, id: string): Promise<RunView> {
  const row = await findRunWithReport(ca.database, parseId(id));
  if (!row) throw noSuchRun(id);
  const run = runSummary(row, ca.clock.now());
  if (!row.report) return run;
  return { ...run, report: { ...(await unpackReport(row.report)), id: run.id } };
}

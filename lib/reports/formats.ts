import type { RunReport } from '../contract/run-report.js';
import type { ReportFormat } from '../contract/runs.js';
import { htmlReport } from './html/report.js';
import { runJunit } from './junit.js';
import { withoutSecrets } from './storable.js';

interface ReportFile {
  extension: string;
  contentType: string;
  write: (report: RunReport) => string;
}

export const REPORT_FILES: Record<ReportFormat, ReportFile> = {
  html: { extension: 'html', contentType: 'text/html; charset=utf-8', write: htmlReport },
  junit: { extension: 'xml', contentType: 'text/xml; charset=utf-8', write: runJunit },
  json: {
    extension: 'json',
    contentType: 'application/json',
    write: (report) => `${JSON.stringify(withoutSecrets(report), undefined, 2)}\n`,
  },
};

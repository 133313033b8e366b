import { simulateInLab, type LabDevice } from '../../cli/simulate/lab-run.js';
import { DEFAULT_BEHAVIOUR } from '../../simulator/settings.js';
import { milliseconds, whole } from '../figures.js';
import { newApplicants } from '../load/applicants.js';
import type { Row } from '../row.js';
import { startPkilab } from '../servers/pkilab.js';

const CYCLES = 3;
/** Milliseconds between first enrollments, and so between renewals. */
const GAP = 20;

export const fleet: Row = {
  name: 'fleet',
  needs: [],
  async measure(stage) {
    const lab = await startPkilab(stage);
    const applicants = await newApplicants(stage.size(1000, 50));
    const devices = applicants.map((applicant, index): LabDevice => {
      const protocol = index % 2 === 0 ? 'scep' : 'cmp';
      return { ...DEFAULT_BEHAVIOUR, ...applicant, protocol, cycles: CYCLES };
    });
    const report = await simulateInLab(lab.api, devices, { spread: devices.length * GAP });

    const { verdicts, lost, duplicated } = report.ca;
    const flaws = {
      failed: report.failed,
      lost,
      duplicated: duplicated + report.duplicated,
      early: verdicts.early,
      late: verdicts.late + verdicts.missed,
    };
    const counts = Object.entries(flaws).map(([flaw, count]) => `${count} ${flaw}`);
    console.error(`  ${counts.join(', ')}; ${report.retries} retries`);
    const wanted = report.renewalsWanted;
    return [
      {
        work: `${whole(devices.length)} devices renew ${CYCLES} times`,
        pkilab: `${whole(verdicts.onTime)} on time`,
        beside: `the slowest: ${milliseconds(report.slowestRenewalMs)}`,
        target: {
          text: 'none lost, duplicated or late',
          isMet: report.passed && verdicts.onTime === wanted,
        },
      },
    ];
  },
};

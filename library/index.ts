// What `import … from "pkilab"` gives. Each name is promised for good, and docs/library.md has it.
/// <reference types="node" preserve="true" />
export { connect, type Client, type ConnectOptions } from './connect.js';
export { startLab, type Lab, type LabOptions } from './lab.js';
export { probeIke, probeTls, type IkeProbeOptions, type TlsProbeOptions } from './probes.js';
export { runSuites, type RunOptions } from './suites.js';
export {
  waitForEnrollment,
  waitForRenewal,
  waitForStatus,
  type EnrollmentWaitOptions,
  type RenewalWaitOptions,
  type StatusWaitOptions,
} from './waits.js';

export { PkilabError, type ErrorCode } from '../lib/base/errors.js';
export type { AuthorityView as Authority } from '../lib/contract/authorities.js';
export type { CertificateView as Certificate } from '../lib/contract/certificates.js';
export type { DeviceView as Device, RenewalView as Renewal } from '../lib/contract/devices.js';
export type { CaseReport, RunReport } from '../lib/contract/run-report.js';
export { compareRuns } from '../lib/reports/compare.js';
export { htmlReport } from '../lib/reports/html/report.js';
export { runJunit as junitReport } from '../lib/reports/junit.js';
export type { ProbeReport } from '../testbench/probes/report.js';
export type { WaitReport } from '../testbench/waits/report.js';

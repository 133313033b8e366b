import { onTestFinished } from 'vitest';
import { HOUR } from '../../lib/base/duration.js';
import type { AdminLimits } from '../../services/ca/admin/api/limits.js';
import { startLab } from '../support/lab.js';

/** Soon over, and yet long enough for a sound client on a busy machine. */
export const BRIEF = 500;

const PATIENT = {
  handshakeTime: HOUR,
  headerTime: HOUR,
  requestTime: HOUR,
  restIdleTime: HOUR,
  grpcIdleTime: HOUR,
  pingInterval: HOUR,
  pingTime: HOUR,
};

/** A CA for one test. Only the time limits given can run out, so the test shows which one acts. */
export async function labWith(limits: Partial<AdminLimits>, { tls = false } = {}) {
  const adminLimits = { ...PATIENT, ...limits };
  const lab = await startLab({ services: ['ca'], adminLimits, tls: { force: tls } });
  onTestFinished(() => lab.stop());
  return lab;
}

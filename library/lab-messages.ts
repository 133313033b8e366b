// What `startLab` and the lab's process tell each other.
import type { PkilabError } from '../lib/base/errors.js';

export interface LabPlan {
  labFile?: string;
  postgresDir?: string;
  https?: boolean;
}

export interface LabFacts {
  /** The device port, such as `http://127.0.0.1:40123`. SCEP is at `/scep` and CMP at `/cmp`. */
  url: string;
  /** The same by HTTPS, if the lab was started with `https`. */
  tlsUrl?: string;
  /** The admin port, with REST at `/api/v1` and the console at `/`. */
  adminUrl: string;
  grpcAddress: string;
  /** An admin token. */
  token: string;
  /** With this as `--data-dir` or `PKILAB_DATA_DIR`, the command finds the lab. */
  dataDir: string;
}

export type LabMessage =
  | { type: 'log'; line: string }
  | { type: 'ready'; facts: LabFacts }
  | ({ type: 'failed' } & Pick<PkilabError, 'code' | 'message' | 'hint'>);

import type { CaClient } from '../lib/contract/index.js';

/** The lab, as the test bench sees it: through the public API alone. */
export interface Bench {
  /** It is read at each use, so a getter can follow a server that restarts on another port. */
  readonly api: CaClient;
}

import { toPkilabError } from '../../lib/base/errors.js';
import type { FaultQuery } from '../../lib/contract/enrollment.js';
import type { FaultView } from '../../lib/contract/faults.js';
import type { FrontEndContext } from '../../lib/front-end/front-end.js';
import type { Database } from '../../lib/store/database.js';
import type { Lookups } from './lookups.js';

/** What every part of the OCSP service works with. It only ever reads the database. */
export interface OcspContext extends FrontEndContext {
  database: Database;
  lookups: Lookups;
}

/** The CA counts faults, so none fires while it is away, and what needs no CA is still served. */
export async function takeFault(
  { ca }: OcspContext,
  query: FaultQuery,
): Promise<FaultView | undefined> {
  try {
    return (await ca.takeFault(query)).fault;
  } catch (error) {
    if (toPkilabError(error).kind === 'unavailable') return undefined;
    throw error;
  }
}

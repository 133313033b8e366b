import { PkilabError } from '../base/errors.js';
import type { RequestView } from '../contract/requests.js';
import type { Digest } from '../pkix/digests.js';
import type { EnrollmentProtocol } from '../protocols/index.js';
import { onlyRow, type Sql, type Transaction } from './database.js';
import { pageById, parseId, type Page, type PageRequest } from './pages.js';

export interface NewRequest {
  authorityId: number;
  protocol: EnrollmentProtocol;
  transactionId: string;
  subject: Buffer;
  altNames: Buffer | null;
  publicKey: Buffer;
  keyHash: Buffer;
  digest: Digest | null;
  awaitsConfirmation: boolean;
  credentialId: number | null;
  /** The secret that authorized it, and the name that came with that, if any. */
  secretDigest: Buffer | null;
  secretReference: string | null;
  spentUse: boolean;
  deviceId: number | null;
  signerId: number | null;
  /** The keys that signed it and its latest repeat, where they authorized nothing. They may poll. */
  firstSenderKeyHash: Buffer | null;
  lastSenderKeyHash: Buffer | null;
  releaseAfterPolls: number | null;
  createdAt: Date;
}

export interface RequestProgress {
  state: RequestView['state'];
  polls: number;
  certificateId: number | null;
  reason: string | null;
  decidedAt: Date | null;
  collectedAt: Date | null;
}

export interface RequestRow extends NewRequest, RequestProgress {
  id: number;
  /** The names of its credential and device, and the serial of its certificate. */
  credential: string | null;
  device: string | null;
  serial: Buffer | null;
}

const selectRows = (sql: Sql) => sql`
  select r.*,
         coalesce((select name from credentials where id = r.credential_id), deleted_credential)
           as credential,
         coalesce((select name from devices where id = r.device_id), deleted_device) as device,
         (select serial from certificates where id = r.certificate_id) as serial
  from requests r`;

export async function insertRequest(tx: Transaction, request: NewRequest): Promise<number> {
  const row = { ...request, state: 'pending' };
  return onlyRow(await tx<{ id: number }[]>`insert into requests ${tx(row)} returning id`).id;
}

export async function getRequest(sql: Sql, id: string | number): Promise<RequestRow> {
  const [row] = await sql<RequestRow[]>`${selectRows(sql)} where id = ${parseId(String(id))}`;
  if (row) return row;
  throw new PkilabError('notFound', `There is no request ${id}.`, {
    hint: 'List them with: pkilab request list',
  });
}

/** Newest first. */
export async function requestsForKey(sql: Sql, keyHash: Buffer): Promise<RequestRow[]> {
  return sql<RequestRow[]>`${selectRows(sql)} where key_hash = ${keyHash} order by id desc`;
}

/** Newest first. */
export async function requestsInTransaction(
  sql: Sql,
  protocol: string,
  transactionId: string,
): Promise<RequestRow[]> {
  return sql<RequestRow[]>`
    ${selectRows(sql)} where transaction_id = ${transactionId} and protocol = ${protocol}
    order by id desc`;
}

export async function updateRequest(
  tx: Transaction,
  id: number,
  changes: Partial<NewRequest & RequestProgress>,
): Promise<void> {
  await tx`update requests set ${tx(changes)} where id = ${id}`;
}

export async function removeRequest(tx: Transaction, id: number): Promise<void> {
  await tx`delete from requests where id = ${id}`;
}

/** A credential or device, as the maker of requests. */
export interface Requester {
  kind: 'credential' | 'device';
  id: number;
  name: string;
}

/** The ids of its requests that wait for a decision. */
export async function pendingRequestsOf(sql: Sql, { kind, id }: Requester): Promise<number[]> {
  const rows = await sql<{ id: number }[]>`
    select id from requests where ${sql(`${kind}_id`)} = ${id} and state = 'pending' order by id`;
  return rows.map((row) => row.id);
}

/** Returns their ids. */
export async function removePendingRequests(
  tx: Transaction,
  { kind, id }: Requester,
): Promise<number[]> {
  const rows = await tx<{ id: number }[]>`
    delete from requests where ${tx(`${kind}_id`)} = ${id} and state = 'pending' returning id`;
  return rows.map((row) => row.id);
}

/** For one that is being deleted. Its pending requests go, and the decided ones keep its name. */
export async function detachRequests(tx: Transaction, requester: Requester): Promise<void> {
  const { kind, id, name } = requester;
  await removePendingRequests(tx, requester);
  await tx`update requests set ${tx(`deleted_${kind}`)} = ${name} where ${tx(`${kind}_id`)} = ${id}`;
}

export interface RequestSearch extends PageRequest {
  authorityIds?: number[];
  state?: RequestView['state'];
}

export function searchRequests(sql: Sql, search: RequestSearch): Promise<Page<RequestRow>> {
  const { authorityIds, state } = search;
  return pageById(
    search,
    (beforeId, limit) => sql<RequestRow[]>`
      ${selectRows(sql)} where id < ${beforeId}
      ${authorityIds ? sql`and authority_id in ${sql(authorityIds)}` : sql``}
      ${state ? sql`and state = ${state}` : sql``}
      order by id desc limit ${limit}`,
  );
}

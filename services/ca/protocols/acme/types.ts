// A request as it grows: first placed under its authority, and then tied to its account.
import type { Jws } from '../../../../lib/acme/jws.js';
import type { AcmeRequest } from '../../../../lib/contract/acme.js';
import type { AuthoritySettings } from '../../../../lib/contract/authority-settings.js';
import type { AccountRow, OrderRow } from '../../../../lib/store/acme.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';

export interface Received {
  ca: Ca;
  request: AcmeRequest;
  catalog: Catalog;
  /** The one that the path names. After a rollover, its successor issues. */
  authority: Authority;
  /** Those of the issuer. */
  settings: AuthoritySettings['acme'];
  /** The URL to which the request was sent. */
  url: string;
}

/** A valid account has signed the request, and its nonce is spent. */
export interface Authenticated extends Received {
  jws: Jws;
  account: AccountRow;
}

/** The order is that account's. */
export interface AboutOrder extends Authenticated {
  order: OrderRow;
}

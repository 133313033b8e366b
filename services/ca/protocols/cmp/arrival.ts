import type { PkilabError } from '../../../../lib/base/errors.js';
import type { Message } from '../../../../lib/pkix/cmp/message.js';
import type { Digest } from '../../../../lib/pkix/digests.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import type { Address } from './addressing.js';
import type { Sender } from './ticket.js';

/** A message whose protection is about to be checked. */
export interface Arrival {
  ca: Ca;
  catalog: Catalog;
  address: Address;
  message: Message;
  /** The device's address. */
  source: string;
}

/** What came of that. It has a sender, a refusal or both. */
export interface Finding {
  authority: Authority;
  sender?: Sender;
  refusal?: PkilabError;
  /** Only for a sender that has shown it knows the secret: to others it would give it away. */
  macKey?: { digest: Digest; key: Buffer };
  /** The authority that the sender is known to trust, and so should sign the reply. */
  trusted?: Authority;
  reference?: string;
  device?: string;
}

import type { PkilabError } from '../../../../lib/base/errors.js';
import type { Message } from '../../../../lib/pkix/cmp/message.js';
import type { Digest } from '../../../../lib/pkix/digests.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import type { Address } from './addressing.js';
import type { Sender } from './ticket.js';

/** A message whose protection is about to be checked. */
export interface Received {
  ca: Ca;
  catalog: Catalog;
  address: Address;
  message: Message;
  /** The device's address. */
  source: string;
}

/** What the check of its protection found: a sender, a refusal, or both. */
export interface Authentication {
  authority: Authority;
  sender?: Sender;
  refusal?: PkilabError;
  /** Only for a sender that has shown it knows the secret: to others it would give it away. */
  macKey?: { digest: Digest; key: Buffer };
  /** The authority that the sender is known to trust, and so should sign the reply. */
  trusted?: Authority;
  /** For a wrong secret: the authority of its reference. The reply must not give that away. */
  meant?: Authority;
  reference?: string;
  device?: string;
  warnings?: string[];
}

import { PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import { readEnrollmentRequest } from '../../../../lib/pkix/cmp/enrollment-request.js';
import { nameInside } from '../../../../lib/pkix/cmp/header.js';
import { isEnrollment, type Message } from '../../../../lib/pkix/cmp/message.js';
import { canonicalName } from '../../../../lib/pkix/names.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import { certified, usableIssuer } from '../../issuance/issuer.js';

/** Whom a message is for, as far as that can be told without knowing its sender. */
export interface Address {
  /** Those that it may be for. Its sender's own authority decides among them. */
  candidates: Authority[];
  /** Who answers a sender that has not proved itself, so that the answer tells it nothing. */
  fallback: Authority;
  /** What is wrong with the path. The sender is still checked, to protect the error in kind. */
  flaw?: PkilabError;
}

export function addressOf(
  catalog: Catalog,
  name: string | undefined,
  message: Message | undefined,
  now: Date,
): Address {
  if (name === undefined) return byRecipient(catalog, message);
  try {
    const authority = catalog.authority(name);
    // Throws, with the reason, for one that has no key or no certificate.
    if (!canAnswer(authority)) usableIssuer(catalog, authority, now);
    return { candidates: [authority], fallback: certified(authority) };
  } catch (error) {
    const { message: cause, hint = '' } = toPkilabError(error);
    const flaw = new PkilabError('wrongAuthority', cause, {
      hint: `${hint} Correct the URL (Junos: ca-profile enrollment url).`.trim(),
      layer: 'http',
    });
    return { ...byRecipient(catalog, message), flaw };
  }
}

function canAnswer({ purpose, certificate }: Authority): boolean {
  return purpose === 'issuing' && certificate !== undefined;
}

function byRecipient(catalog: Catalog, message: Message | undefined): Address {
  const all = catalog.authorities.filter(canAnswer);
  const wanted = message ? namesOfRecipient(message) : [];
  const named = all.filter(({ subject }) => wanted.includes(looseName(subject)));
  const candidates = named.length > 0 ? named : all;
  const fallback = candidates.find(({ isDefault }) => isDefault) ?? candidates[0];
  return { candidates, fallback: fallback ?? catalog.authority() };
}

function namesOfRecipient(message: Message): string[] {
  try {
    const issuer = isEnrollment(message.type) ? readEnrollmentRequest(message).issuer : undefined;
    const names = [nameInside(message.header.recipient), issuer];
    return names.flatMap((name) => (name ? [looseName(name)] : []));
  } catch {
    // A damaged name names nobody, and a damaged request is refused later.
    return [];
  }
}

/** People type a CA's name in either order, as their tools print it. */
function looseName(name: Buffer): string {
  return canonicalName(name).split(',').sort().join(',');
}

/** The candidate that is this authority, or else one of its rollovers. */
export function candidateFor(
  catalog: Catalog,
  { candidates }: Address,
  authorityId: number,
): Authority | undefined {
  const own = catalog.authorityById(authorityId);
  if (candidates.includes(own)) return own;
  return catalog.lineage(own).find((each) => candidates.includes(each));
}

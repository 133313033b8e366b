// Distribution points, as a certificate and as a CRL state them (RFC 5280 §4.2.1.13, §5.2.5).
import { readTaggedName, taggedName, type TaggedName } from '../constraints/subtrees.js';
import { CrlExtensionOid } from '../crl/extensions.js';
import { decode, type Element } from '../der/reader.js';
import { contextTag, primitiveTag, Tag } from '../der/tags.js';
import { readBoolean, readNamedBits } from '../der/values.js';
import * as der from '../der/writer.js';
import type { Extension } from '../extensions.js';
import { canonicalName } from '../names.js';
import type { RevocationReason } from '../revocation-reasons.js';
import { decodeExtension } from './extensions.js';

/** ReasonFlags, from bit 1. */
export const ALL_REASONS: readonly RevocationReason[] = [
  'keyCompromise',
  'cACompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  'privilegeWithdrawn',
  'aACompromise',
];

export interface DistributionPoint {
  names: TaggedName[];
  reasons: readonly RevocationReason[];
  /** Who issues the CRL, where that is not the certificate's issuer. */
  crlIssuers: TaggedName[];
}

/** What a CRL says that it covers. */
export interface CrlScope {
  names: TaggedName[];
  reasons: readonly RevocationReason[];
  onlyEndEntities: boolean;
  onlyCas: boolean;
  onlyAttributeCertificates: boolean;
  isIndirect: boolean;
}

export function readDistributionPoints(
  extensions: readonly Extension[],
  oid: string,
  issuer: Buffer,
): DistributionPoint[] {
  const points = decodeExtension(extensions, oid)?.children() ?? [];
  return points.map((point) => {
    const fields = point.fields('a distribution point');
    const name = fields.optional(contextTag(0));
    const reasons = readReasons(fields.optional(primitiveTag(1)));
    const crlIssuers = fields.optional(contextTag(2))?.children().map(readTaggedName) ?? [];
    fields.end();
    const base = crlIssuers.find(({ type }) => type === 'directory')?.content ?? issuer;
    return { names: readPointNames(name, base), reasons, crlIssuers };
  });
}

export function readCrlScope(extensions: readonly Extension[], issuer: Buffer): CrlScope {
  const point = decodeExtension(extensions, CrlExtensionOid.issuingDistributionPoint);
  const fields = point?.fields('an issuing distribution point');
  const flag = (number: number) => {
    const element = fields?.optional(primitiveTag(number));
    return element !== undefined && readBoolean(retagged(element, Tag.boolean));
  };
  const scope = {
    names: readPointNames(fields?.optional(contextTag(0)), issuer),
    onlyEndEntities: flag(1),
    onlyCas: flag(2),
    reasons: readReasons(fields?.optional(primitiveTag(3))),
    isIndirect: flag(4),
    onlyAttributeCertificates: flag(5),
  };
  fields?.end();
  return scope;
}

/** A point has full names, or one more part for the name of the CRL's issuer. */
function readPointNames(element: Element | undefined, crlIssuer: Buffer): TaggedName[] {
  const choice = element?.inner();
  if (!choice) return [];
  if (choice.tag === contextTag(0)) return choice.children().map(readTaggedName);
  const lastPart = retagged(choice.expect(contextTag(1), 'a distribution point name'), Tag.set);
  return [taggedName('directory', der.sequence(decode(crlIssuer).content, lastPart.bytes))];
}

function readReasons(element: Element | undefined): readonly RevocationReason[] {
  if (!element) return ALL_REASONS;
  const flags = readNamedBits(retagged(element, Tag.bitString), ['unused', ...ALL_REASONS]);
  return ALL_REASONS.filter((reason) => flags.includes(reason));
}

function retagged(element: Element, tag: number): Element {
  return decode(der.retag(tag, element.bytes));
}

/** Equal for two general names that mean the same. */
export function nameKey({ type, tag, content }: TaggedName): string {
  return type === 'directory' ? canonicalName(content) : `[${tag}]${content.toString('latin1')}`;
}

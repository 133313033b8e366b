import { PkilabError } from '../../base/errors.js';
import { decode, type Element } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import { readTime, readUnsigned } from '../der/values.js';
import { findExtension, readExtensions, type Extension } from '../extensions.js';
import { readObjects } from '../files.js';
import type { RevocationReason } from '../revocation-reasons.js';
import { readSigned, type Signed } from '../signatures.js';
import { CrlExtensionOid, readCrlNumber, readInvalidityDate, readReason } from './extensions.js';

const MAX_CRL_ENTRIES = 2_000_000;

export interface CrlEntry {
  /** The magnitude, without leading zeros. */
  serial: Buffer;
  /** The INTEGER as received, which tells a negative serial from a positive one. */
  serialDer: Buffer;
  revokedAt: Date;
  reason: RevocationReason | undefined;
  invalidSince: Date | undefined;
  extensions: Extension[];
}

/** Nothing in it is checked yet: use `isSignedBy`, and look for critical extensions. */
export interface Crl extends Signed {
  der: Buffer;
  issuer: Buffer;
  thisUpdate: Date;
  nextUpdate: Date | undefined;
  number: bigint | undefined;
  /** Set on a delta CRL. */
  baseNumber: bigint | undefined;
  extensions: Extension[];
  /** The list, which `crlEntries` and `findCrlEntry` read on demand. */
  list: Element | undefined;
}

/** RFC 5280 §5.1. It costs the same however long the list is. */
export function parseCrl(bytes: Buffer): Crl {
  const { body, ...signed } = readSigned(decode(bytes), 'a CRL');
  const fields = body.fields('a CRL');
  fields.optional(Tag.integer);
  fields.next('the signature algorithm', Tag.sequence);
  const issuer = fields.next('the issuer', Tag.sequence).bytes;
  const thisUpdate = readTime(fields.next('thisUpdate'));
  const next = fields.optional(Tag.utcTime) ?? fields.optional(Tag.generalizedTime);
  const list = fields.optional(Tag.sequence);
  const extensions = readExtensions(fields.optional(contextTag(0))?.inner());
  fields.end();
  return {
    ...signed,
    der: bytes,
    issuer,
    thisUpdate,
    nextUpdate: next && readTime(next),
    number: readCrlNumber(extensions, CrlExtensionOid.number),
    baseNumber: readCrlNumber(extensions, CrlExtensionOid.deltaIndicator),
    extensions,
    list,
  };
}

/** The one CRL in a file, be it PEM, DER or base64. */
export function readCrlFile(file: Buffer | string): Crl {
  const objects = readObjects(file).filter(({ label }) => label?.includes('CRL') ?? true);
  const [only, another] = objects;
  if (only && !another) return parseCrl(only.der);
  throw new PkilabError('malformed', `Expected one CRL and found ${objects.length}.`, {
    hint: 'A CRL is DER, or begins with -----BEGIN X509 CRL-----.',
  });
}

export function* crlEntries(crl: Crl): Generator<CrlEntry> {
  for (const element of entryElements(crl)) yield readEntry(element);
}

/** Decodes only the entry that matches. */
export function findCrlEntry(crl: Crl, serial: Buffer): CrlEntry | undefined {
  const found = entryElements(crl).find((element) =>
    readUnsigned(element.fields('a CRL entry').next('the serial number')).equals(serial),
  );
  return found && readEntry(found);
}

function entryElements({ list }: Crl): Element[] {
  return list?.children(MAX_CRL_ENTRIES) ?? [];
}

function readEntry(element: Element): CrlEntry {
  const fields = element.fields('a CRL entry');
  const serial = fields.next('the serial number', Tag.integer);
  const revokedAt = readTime(fields.next('the revocation date'));
  const extensions = readExtensions(fields.optional(Tag.sequence));
  fields.end();
  const reason = findExtension(extensions, CrlExtensionOid.reasonCode);
  return {
    serial: readUnsigned(serial),
    serialDer: serial.bytes,
    revokedAt,
    reason: reason && readReason(decode(reason)),
    invalidSince: readInvalidityDate(extensions),
    extensions,
  };
}

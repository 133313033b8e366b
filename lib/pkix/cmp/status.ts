import { malformed, type Element } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readInteger, readNamedBits, readText } from '../der/values.js';
import * as der from '../der/writer.js';
import { CMP_FAIL_INFOS } from '../fail-infos.js';

/** In the order of their numbers (RFC 4210 §5.2.3). */
export const STATUSES = [
  'accepted',
  'grantedWithMods',
  'rejection',
  'waiting',
  'revocationWarning',
  'revocationNotification',
  'keyUpdateWarning',
] as const;

export type FailInfo = (typeof CMP_FAIL_INFOS)[number];

/** A PKIStatusInfo. */
export interface StatusInfo {
  status: (typeof STATUSES)[number];
  /** The statusString, its lines joined by spaces. */
  text?: string;
  failInfo?: FailInfo[];
}

export function isGranted({ status }: StatusInfo): boolean {
  return status === 'accepted' || status === 'grantedWithMods';
}

/** `rejection (badPOP): The signature…` */
export function formatStatus({ status, text, failInfo = [] }: StatusInfo): string {
  const named = failInfo.length > 0 ? `${status} (${failInfo.join(', ')})` : status;
  return text ? `${named}: ${text}` : named;
}

export function readStatusInfo(element: Element): StatusInfo {
  const fields = element.fields('a status');
  const number = readInteger(fields.next('the status', Tag.integer));
  const status = STATUSES[number];
  if (!status) throw malformed(`${number} is not a CMP status.`);
  const text = fields.optional(Tag.sequence);
  const failInfo = fields.optional(Tag.bitString);
  return {
    status,
    text: text && readFreeText(text),
    failInfo: failInfo && readNamedBits(failInfo, CMP_FAIL_INFOS),
  };
}

export function encodeStatusInfo({ status, text, failInfo }: StatusInfo): Buffer {
  return der.sequence(
    der.integer(STATUSES.indexOf(status)),
    text !== undefined && encodeFreeText(text),
    failInfo && der.namedBits(failInfo, CMP_FAIL_INFOS),
  );
}

export function readFreeText(element: Element): string {
  return element.children().map(readText).join(' ');
}

export function encodeFreeText(text: string): Buffer {
  return der.sequence(der.text(text));
}

/** The content of an error body (RFC 4210 §5.3.21). Its details join the status's text. */
export function readError(content: Element): StatusInfo {
  const fields = content.fields('an error');
  const status = readStatusInfo(fields.next('the status'));
  fields.optional(Tag.integer);
  const details = fields.optional(Tag.sequence);
  if (!details) return status;
  return { ...status, text: `${status.text ?? ''} ${readFreeText(details)}`.trim() };
}

export function encodeError(status: StatusInfo): Buffer {
  return der.sequence(encodeStatusInfo(status));
}

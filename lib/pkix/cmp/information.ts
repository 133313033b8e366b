import { decode, type Element } from '../der/reader.js';
import { contextTag, Tag } from '../der/tags.js';
import { readOid } from '../der/values.js';
import * as der from '../der/writer.js';

/** RFC 4210 §5.3.19 and RFC 9480 §2.14–2.15. */
export const InfoType = {
  signKeyPairTypes: '1.3.6.1.5.5.7.4.2',
  encKeyPairTypes: '1.3.6.1.5.5.7.4.3',
  caKeyUpdateInfo: '1.3.6.1.5.5.7.4.5',
  currentCRL: '1.3.6.1.5.5.7.4.6',
  unsupportedOIDs: '1.3.6.1.5.5.7.4.7',
  implicitConfirm: '1.3.6.1.5.5.7.4.13',
  confirmWaitTime: '1.3.6.1.5.5.7.4.14',
  caCerts: '1.3.6.1.5.5.7.4.17',
  rootCaKeyUpdate: '1.3.6.1.5.5.7.4.18',
  rootCaCert: '1.3.6.1.5.5.7.4.20',
} as const;

/** An InfoTypeAndValue. */
export interface Info {
  type: string;
  /** DER. */
  value?: Buffer;
}

/** `caCerts`, or the OID where it has no name here. */
export function infoName({ type }: Info): string {
  return Object.entries(InfoType).find(([, oid]) => oid === type)?.[0] ?? type;
}

/** The content of genm and genp, and a header's generalInfo. */
export function readInfoList(list: Element): Info[] {
  const entries = list.expect(Tag.sequence, 'a list of information').children();
  return entries.map((entry) => {
    const fields = entry.fields('an item of information');
    return { type: readOid(fields.next('the type')), value: fields.optional()?.bytes };
  });
}

/** What a genm asks for. An empty one asks for all that a new client needs (RFC 4210 §E.5). */
export function readWantedInfo(content: Element): Info[] {
  const wanted = readInfoList(content);
  if (wanted.length > 0) return wanted;
  const { caCerts, signKeyPairTypes, encKeyPairTypes, currentCRL } = InfoType;
  return [caCerts, signKeyPairTypes, encKeyPairTypes, currentCRL].map((type) => ({ type }));
}

export function encodeInfoList(list: readonly Info[]): Buffer {
  return der.sequence(...list.map(({ type, value }) => der.sequence(der.oid(type), value)));
}

/** A root's next certificate, with those by which the two keys vouch for each other. */
export interface RootUpdate {
  newWithNew: Buffer;
  newWithOld?: Buffer;
  oldWithNew?: Buffer;
}

/** The value of rootCaKeyUpdate. */
export function encodeRootUpdate({ newWithNew, newWithOld, oldWithNew }: RootUpdate): Buffer {
  return der.sequence(
    newWithNew,
    newWithOld && der.tagged(0, newWithOld),
    oldWithNew && der.tagged(1, oldWithNew),
  );
}

export function readRootUpdate(value: Buffer): RootUpdate {
  const fields = decode(value).fields('a root CA update');
  return {
    newWithNew: fields.next('the new certificate', Tag.sequence).bytes,
    newWithOld: fields.optional(contextTag(0))?.inner().bytes,
    oldWithNew: fields.optional(contextTag(1))?.inner().bytes,
  };
}

/** The value of caKeyUpdateInfo, RFC 4210's older form, which needs all three certificates. */
export function encodeKeyUpdateAnnouncement(update: RootUpdate): Buffer | undefined {
  const { oldWithNew, newWithOld, newWithNew } = update;
  return oldWithNew && newWithOld && der.sequence(oldWithNew, newWithOld, newWithNew);
}

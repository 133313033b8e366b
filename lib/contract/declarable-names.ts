// A device that enrolled by itself may have names that cannot be typed, such as an empty subject.
import { isDeepStrictEqual } from 'node:util';
import { PkilabError } from '../base/errors.js';
import { encodeAltNames, readAltNames, type AltNameLists } from '../pkix/alt-names.js';
import { parseDeviceSubject } from '../pkix/name-text.js';
import { formatName } from '../pkix/names.js';
import { devicesApi } from './devices.js';

type Names = AltNameLists & { subject?: string };

const { shape } = devicesApi.operations.createDevice.request;

/** Those of the names that a file can give, and that are then read back as they are. */
export function declarableNames({ subject, ...lists }: Names): Names {
  const list = (type: keyof AltNameLists) => {
    const values = lists[type] ?? [];
    const names = values.map((value) => ({ type, value }));
    const isFit = shape[type].safeParse(values).success && names.length > 0;
    return isFit && readsBack(names, () => readAltNames(encodeAltNames(names)))
      ? values
      : undefined;
  };
  return {
    subject: declarableSubject(subject),
    dns: list('dns'),
    email: list('email'),
    ip: list('ip'),
  };
}

export function declarableSubject(subject = ''): string | undefined {
  const isFit = shape.subject.safeParse(subject).success;
  return isFit && readsBack(subject, () => formatName(parseDeviceSubject(subject)))
    ? subject
    : undefined;
}

export function readsBack<Value>(value: Value, throughParser: () => Value): boolean {
  try {
    return isDeepStrictEqual(throughParser(), value);
  } catch (error) {
    if (error instanceof PkilabError) return false;
    throw error;
  }
}

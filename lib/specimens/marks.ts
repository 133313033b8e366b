// How a specimen and its throwaway CAs are told from everything else.
import { nameValues } from '../pkix/names.js';

/** The subject of every specimen and throwaway CA has this OU. */
export const SPECIMEN_UNIT = 'pkilab-probe';

const THROWAWAY_NAME = /^specimen-[0-9a-f]{12}-\d+$/;

export function hasSpecimenUnit(subject: Buffer): boolean {
  return nameValues(subject, 'OU').includes(SPECIMEN_UNIT);
}

/** `tag` is 12 hex digits that the specimen has to itself, and `place` counts from the top. */
export function throwawayName(tag: string, place: number): string {
  return `specimen-${tag}-${place}`;
}

export function isThrowawayName(name: string): boolean {
  return THROWAWAY_NAME.test(name);
}

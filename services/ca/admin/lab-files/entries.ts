import { z } from 'zod';
import { authoritiesApi } from '../../../../lib/contract/authorities.js';
import { credentialsApi } from '../../../../lib/contract/credentials.js';
import { devicesApi } from '../../../../lib/contract/devices.js';
import { profilesApi } from '../../../../lib/contract/profiles.js';
import type { Path } from '../../../../lib/yaml/parse.js';

/** An entry has the fields of the call that creates it. A subject may be left to its name. */
export const SECTIONS = {
  authorities: authoritiesApi.operations.createAuthority.request.partial({ subject: true }),
  profiles: profilesApi.operations.createProfile.request,
  credentials: credentialsApi.operations.createCredential.request,
  devices: devicesApi.operations.createDevice.request.extend({ disabled: z.boolean().optional() }),
};
export type Section = keyof typeof SECTIONS;
export const SECTION_NAMES = Object.keys(SECTIONS) as Section[];

export type Declared<Name extends Section> = z.infer<(typeof SECTIONS)[Name]>;

export interface Entry<Fields> {
  fields: Fields;
  /** Of a field, or of the nearest thing around it that is written in the file. */
  lineOf(...path: Path): number;
}

export type LabFile = { fileName: string } & { [Name in Section]: Entry<Declared<Name>>[] };

export const EMPTY_LAB: LabFile = {
  fileName: 'The lab',
  authorities: [],
  profiles: [],
  credentials: [],
  devices: [],
};

/** Puts an entry first. Where the file has one of that name, what the file says wins. */
export function withUsualEntry<Fields extends { name: string }>(
  entries: readonly Entry<Fields>[],
  usual: NoInfer<Fields>,
): Entry<Fields>[] {
  const declared = entries.find(({ fields }) => fields.name === usual.name);
  return [
    { lineOf: () => 1, ...declared, fields: { ...usual, ...declared?.fields } },
    ...entries.filter((entry) => entry !== declared),
  ];
}

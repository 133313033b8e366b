import { expect } from 'vitest';
import type { AuthorityRequest } from '../../lib/contract/authorities.js';
import type { SpecimenRequest } from '../../lib/contract/specimens.js';
import type { SpecimenKindName } from '../../lib/specimens/kinds.js';
import { uniqueName } from '../support/enrollment.js';
import type { Lab } from '../support/lab.js';

/** Short ways to make authorities and specimens, with ECDSA keys since those are quick. */
export function makersFor(lab: Lab) {
  return {
    async addAuthority(given: Partial<AuthorityRequest<'createAuthority'>> = {}) {
      const name = uniqueName('ca');
      await lab.api.createAuthority({ name, subject: `CN=${name}`, key: 'ec-p256', ...given });
      return name;
    },
    make: (kind: SpecimenKindName, authority: string, given: Partial<SpecimenRequest> = {}) =>
      lab.api.createSpecimen({ kind, authority, key: 'ec-p256', ...given }),
  };
}

export async function expectRefusal(call: Promise<unknown>, code: string, cause: RegExp) {
  await expect(call).rejects.toMatchObject({ code, message: expect.stringMatching(cause) });
}

import type { Handlers } from '../../../lib/contract/operation.js';
import type { statusApi } from '../../../lib/contract/status.js';
import type { CrlKind } from '../../../lib/store/crl-scope.js';
import { catalogWith, change, type Ca } from '../context.js';
import { currentCrl, describeCrl, refreshCrl } from './crl/current.js';
import { faultyCrl } from './crl/faults.js';
import { certifyResponder } from './ocsp/responders.js';
import { OcspSigning } from './ocsp/signing.js';

export function revocationHandlers(ca: Ca): Omit<Handlers<typeof statusApi>, 'importStatus'> {
  const signing = new OcspSigning(ca);
  const named = async (name: string) => (await catalogWith(ca, name)).authority(name);
  const kindOf = (delta?: boolean): CrlKind => (delta ? 'delta' : 'complete');

  return {
    describeCrl: async ({ authority, delta }) =>
      describeCrl(ca, await named(authority), kindOf(delta)),

    getCrl: async ({ authority, delta }) => ({
      crl: await currentCrl(ca, await named(authority), kindOf(delta)),
    }),

    refreshCrl: async ({ authority, delta }) => ({
      crl: await refreshCrl(ca, await named(authority), kindOf(delta)),
    }),

    getFaultyCrl: async ({ authority, delta, faultId }) => ({
      crl: await faultyCrl(ca, await named(authority), kindOf(delta), faultId),
    }),

    signOcspResponse: (request) => signing.sign(request),

    certifyResponder: async (request, call) => ({
      certificate: await change(ca, call.actor, (each) => certifyResponder(each, request)),
    }),

    async checkOcspSigning() {
      await ca.catalog();
      return {};
    },
  };
}

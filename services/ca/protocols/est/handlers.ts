import { parseDuration, SECOND } from '../../../../lib/base/duration.js';
import type { estApi } from '../../../../lib/contract/est.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import type { Authority, Catalog } from '../../../../lib/store/catalog.js';
import type { Ca } from '../../context.js';
import { enrollingAuthority } from '../../devices/references.js';
import { chooseProfile } from '../../issuance/issue.js';
import { caCertificates } from './ca-certificates.js';
import { csrAttributesOf } from './csr-attributes.js';
import { enrollByEst } from './enroll.js';

export function estHandlers(ca: Ca): Handlers<typeof estApi> {
  return {
    async getEstAuthority({ label, path }) {
      const catalog = await ca.catalog();
      const name = nameAt(catalog, label, path);
      const { est } = issuerNamed(catalog, name).settings;
      return {
        name: catalog.authority(name).name,
        tlsUrl: ca.tlsUrl,
        retryAfter: Math.ceil(parseDuration(est.pollInterval) / SECOND),
        wrapBase64: est.wrapBase64,
        mayHaveFault: catalog.mayHaveFault('est', ca.clock.now()),
      };
    },

    async getEstCaCertificates({ authority }) {
      const catalog = await ca.catalog();
      return { certificates: await caCertificates(ca, catalog, issuerNamed(catalog, authority)) };
    },

    async getEstCsrAttributes({ authority }) {
      const catalog = await ca.catalog();
      return csrAttributesOf(chooseProfile(catalog, issuerNamed(catalog, authority)));
    },

    enrollByEst: (request) => enrollByEst(ca, request),
  };
}

/** An authority's own name goes before another's extra path. Undefined is the default authority. */
function nameAt(catalog: Catalog, label?: string, path?: string): string | undefined {
  if (catalog.authorities.some(({ name }) => name === label)) return label;
  return catalog.authorityAtExtraPath('est', path)?.name ?? label;
}

function issuerNamed(catalog: Catalog, name: string | undefined): Authority {
  return catalog.issuerFor(enrollingAuthority(catalog, name));
}

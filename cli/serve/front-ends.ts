import { PkilabError } from '../../lib/base/errors.js';
import type { FrontEnd, FrontEndContext } from '../../lib/front-end/front-end.js';
import type { Database } from '../../lib/store/database.js';
import type { Service } from './options.js';

interface FrontEndKind {
  service: Service;
  /** For the reply to an unknown path. */
  paths: string;
  /** Loads the code too, so that a process holds only the services that it runs. */
  create(context: FrontEndContext, database: Database | undefined): Promise<FrontEnd>;
}

/** In the order asked. OCSP is last, since it alone looks an unknown path up among extra ones. */
const FRONT_ENDS: readonly FrontEndKind[] = [
  {
    service: 'scep',
    paths: '/scep/<ca> for SCEP',
    async create(context) {
      const { createScepFrontEnd } = await import('../../services/scep/front-end.js');
      return createScepFrontEnd(context);
    },
  },
  {
    service: 'cmp',
    paths: '/cmp/<ca> for CMP',
    async create(context) {
      const { createCmpFrontEnd } = await import('../../services/cmp/front-end.js');
      return createCmpFrontEnd(context);
    },
  },
  {
    service: 'ocsp',
    paths: '/ocsp for OCSP, /crl/<ca>.crl for a CRL, /ca/<ca>.crt for a CA certificate',
    async create(context, database) {
      if (!database) throw new PkilabError('configuration', 'ocsp needs --database-url.');
      const { createOcspFrontEnd } = await import('../../services/ocsp/front-end.js');
      return createOcspFrontEnd({ ...context, database });
    },
  },
];

export function frontEndsAmong(services: readonly Service[]): FrontEndKind[] {
  return FRONT_ENDS.filter(({ service }) => services.includes(service));
}

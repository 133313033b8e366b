import type { CaHandlers } from '../../lib/contract/index.js';
import type { Ca } from './context.js';
import { authoritiesHandlers } from './authorities/handlers.js';
import { certificatesHandlers } from './certificates/handlers.js';
import { cmpHandlers } from './cmp/handlers.js';
import { credentialsHandlers } from './credentials/handlers.js';
import { devicesHandlers } from './devices/handlers.js';
import { enrollmentHandlers } from './enrollment/handlers.js';
import { eventsHandlers } from './events/handlers.js';
import { exchangesHandlers } from './exchanges/handlers.js';
import { exportsHandlers } from './exports/handlers.js';
import { faultsHandlers } from './faults/handlers.js';
import { junosHandlers } from './junos/handlers.js';
import { labFilesHandlers } from './lab-files/handlers.js';
import { profilesHandlers } from './profiles/handlers.js';
import { requestsHandlers } from './requests/handlers.js';
import { scepHandlers } from './scep/handlers.js';
import { statusHandlers } from './status/handlers.js';
import { systemHandlers } from './system/handlers.js';
import { tokensHandlers } from './tokens/handlers.js';

/** Every operation of the contract, implemented once for REST, gRPC and direct calls. */
export function caHandlers(ca: Ca): CaHandlers {
  return {
    ...authoritiesHandlers(ca),
    ...profilesHandlers(ca),
    ...certificatesHandlers(ca),
    ...exportsHandlers(ca),
    ...credentialsHandlers(ca),
    ...devicesHandlers(ca),
    ...requestsHandlers(ca),
    ...eventsHandlers(ca),
    ...faultsHandlers(ca),
    ...exchangesHandlers(ca),
    ...junosHandlers(ca),
    ...labFilesHandlers(ca),
    ...tokensHandlers(ca),
    ...systemHandlers(ca),
    ...enrollmentHandlers(ca),
    ...scepHandlers(ca),
    ...cmpHandlers(ca),
    ...statusHandlers(ca),
  };
}

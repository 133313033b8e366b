import type { CaHandlers } from '../../lib/contract/index.js';
import { deviceImportHandlers } from './admin/device-import/handlers.js';
import { labExportHandlers } from './admin/lab-export/handlers.js';
import { labFilesHandlers } from './admin/lab-files/handlers.js';
import { systemHandlers } from './admin/system.js';
import { tokensHandlers } from './admin/tokens/handlers.js';
import { authoritiesHandlers } from './authorities/handlers.js';
import { statusImportHandlers } from './authorities/status-import/handlers.js';
import { exportsHandlers } from './certificates/export-handlers.js';
import { certificatesHandlers } from './certificates/handlers.js';
import type { Ca } from './context.js';
import { junosHandlers } from './device-config/junos/handlers.js';
import { strongswanHandlers } from './device-config/strongswan/handlers.js';
import { credentialsHandlers } from './devices/credential-handlers.js';
import { devicesHandlers } from './devices/device-handlers.js';
import { enrollmentHandlers } from './enrollment/handlers.js';
import { inUseHandlers } from './enrollment/in-use.js';
import { requestsHandlers } from './enrollment/request-handlers.js';
import { faultsHandlers } from './faults/handlers.js';
import { profilesHandlers } from './issuance/profiles/handlers.js';
import { acmeHandlers } from './protocols/acme/handlers.js';
import { cmpHandlers } from './protocols/cmp/handlers.js';
import { estHandlers } from './protocols/est/handlers.js';
import { httpsHandlers } from './protocols/https/handlers.js';
import { scepHandlers } from './protocols/scep/handlers.js';
import { importedRasHandlers } from './protocols/scep/ra-import.js';
import { eventsHandlers } from './records/events/handlers.js';
import { exchangesHandlers } from './records/exchanges/handlers.js';
import { runsHandlers } from './records/runs/handlers.js';
import { revocationHandlers } from './revocation/handlers.js';
import { specimensHandlers } from './specimens/handlers.js';

/** Every operation of the contract, implemented once for REST, gRPC and direct calls. */
export function caHandlers(ca: Ca, stopping?: AbortSignal): CaHandlers {
  return {
    ...authoritiesHandlers(ca),
    ...profilesHandlers(ca),
    ...certificatesHandlers(ca),
    ...exportsHandlers(ca),
    ...credentialsHandlers(ca),
    ...devicesHandlers(ca),
    ...inUseHandlers(ca),
    ...requestsHandlers(ca),
    ...eventsHandlers(ca),
    ...faultsHandlers(ca),
    ...exchangesHandlers(ca),
    ...junosHandlers(ca),
    ...strongswanHandlers(ca),
    ...labFilesHandlers(ca),
    ...labExportHandlers(ca),
    ...deviceImportHandlers(ca),
    ...tokensHandlers(ca),
    ...systemHandlers(ca),
    ...enrollmentHandlers(ca),
    ...httpsHandlers(ca),
    ...scepHandlers(ca),
    ...importedRasHandlers(ca),
    ...cmpHandlers(ca),
    ...acmeHandlers(ca, stopping),
    ...estHandlers(ca),
    ...revocationHandlers(ca),
    ...statusImportHandlers(ca),
    ...specimensHandlers(ca),
    ...runsHandlers(ca),
  };
}

import { acmeApi } from './acme.js';
import { authoritiesApi } from './authorities.js';
import { certificatesApi } from './certificates.js';
import { cmpApi } from './cmp.js';
import { credentialsApi } from './credentials.js';
import { devicesApi } from './devices.js';
import { enrollmentApi } from './enrollment.js';
import { estApi } from './est.js';
import { eventsApi } from './events.js';
import { exchangesApi } from './exchanges.js';
import { exportsApi } from './exports.js';
import { faultsApi } from './faults.js';
import { httpsApi } from './https.js';
import { importedRasApi } from './imported-ras.js';
import { junosApi } from './junos.js';
import { labFilesApi } from './lab-files.js';
import { profilesApi } from './profiles.js';
import { requestsApi } from './requests.js';
import { runsApi } from './runs.js';
import { scepApi } from './scep.js';
import { specimensApi } from './specimens.js';
import { statusApi } from './status.js';
import { strongswanApi } from './strongswan.js';
import { systemApi } from './system.js';
import { tokensApi } from './tokens.js';
import { defineApi, type Api, type Client, type Handlers } from './operation.js';

/** Every gRPC service of the CA. */
export const APIS: readonly Api[] = [
  authoritiesApi,
  profilesApi,
  certificatesApi,
  exportsApi,
  credentialsApi,
  devicesApi,
  requestsApi,
  eventsApi,
  faultsApi,
  exchangesApi,
  junosApi,
  strongswanApi,
  labFilesApi,
  tokensApi,
  systemApi,
  enrollmentApi,
  httpsApi,
  scepApi,
  importedRasApi,
  cmpApi,
  acmeApi,
  estApi,
  statusApi,
  specimensApi,
  runsApi,
];

/** The same operations in one table. */
export const caApi = defineApi('Ca', 'Every operation of the CA.', {
  ...authoritiesApi.operations,
  ...profilesApi.operations,
  ...certificatesApi.operations,
  ...exportsApi.operations,
  ...credentialsApi.operations,
  ...devicesApi.operations,
  ...requestsApi.operations,
  ...eventsApi.operations,
  ...faultsApi.operations,
  ...exchangesApi.operations,
  ...junosApi.operations,
  ...strongswanApi.operations,
  ...labFilesApi.operations,
  ...tokensApi.operations,
  ...systemApi.operations,
  ...enrollmentApi.operations,
  ...httpsApi.operations,
  ...scepApi.operations,
  ...importedRasApi.operations,
  ...cmpApi.operations,
  ...acmeApi.operations,
  ...estApi.operations,
  ...statusApi.operations,
  ...specimensApi.operations,
  ...runsApi.operations,
});

export type CaHandlers = Handlers<typeof caApi>;
export type CaClient = Client<typeof caApi>;

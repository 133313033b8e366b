import type { caApi } from '../../lib/contract/index.js';
import type { RequestOf, ResponseOf } from '../../lib/contract/operation.js';

type Operations = typeof caApi.operations;

type RouteTable = {
  [Name in keyof Operations]?: Operations[Name] extends { route: infer Route } ? Route : never;
};

/** The operations that the console uses. The compiler holds each route to the contract's. */
export const ROUTES = {
  getCaller: 'GET /whoami',
  getSystem: 'GET /system',
  listEvents: 'GET /events',
  watchEvents: 'GET /events/stream',

  listAuthorities: 'GET /authorities',
  getAuthority: 'GET /authorities/{name}',
  createAuthority: 'POST /authorities',
  updateAuthority: 'PATCH /authorities/{name}',
  installAuthorityCertificate: 'POST /authorities/{name}/install',
  exportAuthority: 'GET /authorities/{name}/export',
  listProfiles: 'GET /profiles',

  searchCertificates: 'GET /certificates',
  getCertificate: 'GET /authorities/{authority}/certificates/{serial}',
  exportCertificate: 'GET /authorities/{authority}/certificates/{serial}/export',
  issueCertificate: 'POST /authorities/{authority}/certificates',
  revokeCertificate: 'POST /authorities/{authority}/certificates/{serial}/revoke',
  releaseCertificate: 'POST /authorities/{authority}/certificates/{serial}/release',

  listDevices: 'GET /devices',
  countDevices: 'GET /device-counts',
  getDevice: 'GET /devices/{name}',
  createDevice: 'POST /devices',
  updateDevice: 'PATCH /devices/{name}',
  describeDeviceDeletion: 'GET /devices/{name}/deletion',
  deleteDevice: 'DELETE /devices/{name}',
  getDeviceJunos: 'GET /devices/{name}/junos',
  getCredentialJunos: 'GET /junos',

  listCredentials: 'GET /credentials',
  createCredential: 'POST /credentials',
  getCredentialSecret: 'GET /credentials/{name}/secret',
  describeCredentialDeletion: 'GET /credentials/{name}/deletion',
  deleteCredential: 'DELETE /credentials/{name}',

  listRequests: 'GET /requests',
  approveRequest: 'POST /requests/{id}/approve',
  rejectRequest: 'POST /requests/{id}/reject',

  listExchanges: 'GET /exchanges',
  getExchange: 'GET /exchanges/{id}',
  exportExchanges: 'GET /exchanges/export',
  getExchangeRetention: 'GET /exchange-retention',
  updateExchangeRetention: 'PATCH /exchange-retention',

  listRuns: 'GET /runs',
  getRun: 'GET /runs/{id}',
  exportRun: 'GET /runs/{id}/export',
  deleteRun: 'DELETE /runs/{id}',

  listFaults: 'GET /faults',
  createFault: 'POST /faults',
  deleteFault: 'DELETE /faults/{id}',
  clearFaults: 'DELETE /faults',
} as const satisfies RouteTable;

export type OperationName = keyof typeof ROUTES;

/** A message as JSON carries it: bytes are base64. */
export type Json<Value> = Value extends Buffer
  ? string
  : { [Field in keyof Value]: Json<Value[Field]> };

export type Request<Name extends OperationName> = Json<RequestOf<Operations[Name]>>;
export type Reply<Name extends OperationName> = Json<ResponseOf<Operations[Name]>>;

import type { Clock } from '../base/clock.js';
import type { CaClient } from '../contract/index.js';
import type { Logger } from '../runtime/log.js';
import type { ExchangeRecorder } from './exchange.js';
import type { DeviceAnswer, DeviceRequest } from './http.js';
import type { LdapService } from './ldap-server.js';

/** One protocol service on the device port. */
export interface FrontEnd {
  /** Returns undefined, or resolves to it, if the path does not belong to this front end. */
  handle(request: DeviceRequest): Promise<DeviceAnswer | undefined> | undefined;
  /** Asked when every `handle` has declined, for an odd request to one of its extra paths. */
  handleUnclaimed?(request: DeviceRequest): Promise<DeviceAnswer | undefined>;
  /** Set if it answers on the LDAP port too. */
  ldap?: LdapService;
  /** Rejects, with the reason, while it cannot serve. */
  checkReady(): Promise<void>;
  close?(): Promise<void>;
}

export interface FrontEndContext {
  /** Calls the CA with a front end's role: directly in the same process, and otherwise by gRPC. */
  ca: CaClient;
  clock: Clock;
  log: Logger;
  exchanges: ExchangeRecorder;
}

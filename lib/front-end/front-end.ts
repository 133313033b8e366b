import type { Clock } from '../base/clock.js';
import type { CaClient } from '../contract/index.js';
import type { Logger } from '../runtime/log.js';
import type { ExchangeRecorder } from './exchange.js';
import type { DeviceAnswer, DeviceRequest } from './http.js';

/** One protocol service on the device port. */
export interface FrontEnd {
  /** Undefined, at once or later, means that the path is not this front end's. */
  handle(request: DeviceRequest): Promise<DeviceAnswer | undefined> | undefined;
  /** Rejects, with the reason, while it cannot serve. */
  checkReady(): Promise<void>;
  close?(): Promise<void>;
}

export interface FrontEndContext {
  /** A direct call in one process and gRPC when apart, with the service role either way. */
  ca: CaClient;
  clock: Clock;
  log: Logger;
  exchanges: ExchangeRecorder;
}

import type { PkilabError } from '../lib/base/errors.js';
import type { Certificate } from '../lib/pkix/certificate.js';

export type RevocationSource = 'ocsp' | 'crl';

export interface Renewed {
  type: 'renewed';
  certificate: Certificate;
  previous: Certificate;
  /** Which renewal this is, counting from 1. */
  cycle: number;
  /** Milliseconds from the moment it was due until the device held the new certificate. */
  took: number;
}

/** What a device reports about itself. */
export type DeviceNews =
  | { type: 'trusted'; ca: Certificate }
  | { type: 'pending'; poll: number }
  | { type: 'enrolled'; certificate: Certificate }
  | Renewed
  | { type: 'checked'; source: RevocationSource }
  | { type: 'waiting'; until: Date }
  | { type: 'retrying'; error: PkilabError; retry: number }
  | { type: 'failed'; error: PkilabError }
  | { type: 'finished' };

export type DeviceEvent = DeviceNews & { device: string; at: Date };

export type FleetEvent = DeviceEvent | { type: 'keys'; made: number; wanted: number };

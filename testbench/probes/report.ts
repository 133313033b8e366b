// What a probe has found.
import type { InUse, ProbeProtocol } from '../../lib/contract/devices.js';
import type { ExchangeSummary } from '../../lib/contract/exchanges.js';
import type { SpecimenView } from '../../lib/contract/specimens.js';
import type { SpecimenVerdict } from '../../lib/specimens/kinds.js';
import type { ProbeResult } from './attempt.js';
import type { Peer } from './peer.js';

export interface ProbeReport {
  passed: boolean;
  /** What the device did with the specimen. */
  result: ProbeResult;
  /** Absent where a sound device may do either. */
  expected?: SpecimenVerdict;
  /** The result in words, with its likely cause. */
  reason: string;
  fix?: string;
  /** Why it did not pass. */
  failures: string[];
  warnings: string[];
  protocol: ProbeProtocol;
  address: string;
  specimen: SpecimenFacts;
  negotiated: Record<string, string>;
  /** The device's certificate, if it proved that it has the key. */
  peer?: Peer;
  /** What the device's record says now, if one was named and presented a certificate. */
  inUse?: InUse;
  /** After a refusal of any kind but `good`: what the device did with a sound specimen. */
  control?: ProbeResult;
  /** Every attempt that was made, in order. */
  attempts: { kind: string; key: string; signature?: string; result: ProbeResult }[];
  /** The OCSP and CRL requests that the specimen caused. */
  statusRequests: ExchangeSummary[];
  milliseconds: number;
}

/** Without its key. */
type SpecimenFacts = Pick<
  SpecimenView,
  'kind' | 'authority' | 'serial' | 'subject' | 'key' | 'caveat'
>;

export function summarize({
  kind,
  authority,
  serial,
  subject,
  key,
  caveat,
}: SpecimenView): SpecimenFacts {
  return { kind, authority, serial, subject, key, caveat };
}

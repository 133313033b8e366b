// The probes, with the options of `pkilab probe` as plain values.
import { z } from 'zod';
import { parseAddress } from '../lib/base/address.js';
import * as field from '../lib/contract/fields.js';
import { readCertificatesIn } from '../lib/pkix/path/files.js';
import {
  SPECIMEN_ISSUERS,
  SPECIMEN_KIND_NAMES,
  SPECIMEN_VERDICTS,
} from '../lib/specimens/kinds.js';
import { IKE_SIGNATURES } from '../testbench/probes/ike/initiator.js';
import { probe, type ProbePlan } from '../testbench/probes/probe.js';
import { LONGEST_PROBE_TIMEOUT, PROBE_KEYS } from '../testbench/probes/prober.js';
import type { ProbeReport } from '../testbench/probes/report.js';
import type { Client } from './connect.js';
import { checked, durationWithin, millisecondsOf, type Stoppable } from './options.js';

const port = z.int().min(1).max(65535);

const AnyProbe = z.strictObject({
  /** `HOST` or `HOST:PORT`. The device's own, unless given. */
  address: field.address.optional(),
  /** It must present this device's current certificate. */
  device: field.name.optional(),
  /** The authority that the device trusts for its peers. */
  authority: field.authorityName.optional(),
  /** The specimen. `good` unless given. */
  as: z.enum(SPECIMEN_KIND_NAMES).optional(),
  /** The specimen's own verdict, unless given. */
  expect: z.enum(SPECIMEN_VERDICTS).optional(),
  /** Take that verdict from Junos's rules, and not from RFC 5280. */
  junos: z.boolean().optional(),
  key: z.enum(PROBE_KEYS).optional(),
  subject: field.text.optional(),
  issuer: z.enum(SPECIMEN_ISSUERS).optional(),
  /** CAs outside the lab that the device's certificate may be from, as PEM. */
  trust: field.fileText.optional(),
  /** Pass whatever is wrong with the device's own certificate. */
  anyPeer: z.boolean().optional(),
  /** How long to wait for each answer. `10s` unless given. */
  timeout: durationWithin(1, LONGEST_PROBE_TIMEOUT).optional(),
});

const IkeProbe = AnyProbe.extend({
  /** Our IKE identity. The specimen's DN unless given. */
  identity: field.text.optional(),
  /** The identity that the gateway is asked to answer as. */
  peerIdentity: field.text.optional(),
  /** Offer only this, such as `aes256-sha256-modp2048`. */
  proposal: field.text.optional(),
  signature: z.enum(IKE_SIGNATURES).optional(),
  natPort: port.optional(),
  localAddress: field.ipAddress.optional(),
  localPort: port.optional(),
});
export type IkeProbeOptions = z.infer<typeof IkeProbe> & Stoppable;

const TlsProbe = AnyProbe.extend({
  /** For SNI. The host, if that is a name, unless given. */
  serverName: field.text.optional(),
});
export type TlsProbeOptions = z.infer<typeof TlsProbe> & Stoppable;

/** Authenticates to an IKEv2 gateway with a specimen. See `passed` in the report. */
export async function probeIke(
  api: Client,
  { signal, ...options }: IkeProbeOptions,
): Promise<ProbeReport> {
  return probe({ api }, { ...planOf(checked(IkeProbe, options)), protocol: 'ike', signal });
}

/** Offers a specimen to a TLS server as a client certificate. See `passed` in the report. */
export async function probeTls(
  api: Client,
  { signal, ...options }: TlsProbeOptions,
): Promise<ProbeReport> {
  return probe({ api }, { ...planOf(checked(TlsProbe, options)), protocol: 'tls', signal });
}

function planOf(options: z.infer<typeof AnyProbe>): Omit<ProbePlan, 'protocol'> {
  const { address, as: kind, trust, timeout, ...choices } = options;
  const trusted = trust === undefined ? [] : readCertificatesIn(Buffer.from(trust), '"trust"');
  return {
    ...choices,
    kind,
    address: address === undefined ? undefined : parseAddress(address),
    trusted: trusted.map(({ der }) => der),
    timeout: millisecondsOf(timeout),
  };
}

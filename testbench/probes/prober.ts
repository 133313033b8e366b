// Presents specimens to one address, and finds a way of signing that the device there takes.
import { createPrivateKey } from 'node:crypto';
import type { Address } from '../../lib/base/address.js';
import { HOUR, SECOND } from '../../lib/base/duration.js';
import { PkilabError } from '../../lib/base/errors.js';
import type { ProbeProtocol } from '../../lib/contract/devices.js';
import type { SpecimenRequest, SpecimenView } from '../../lib/contract/specimens.js';
import { readObjects } from '../../lib/pkix/files.js';
import { KEY_KINDS, KEY_SPECS, readKeyLabel } from '../../lib/pkix/key-kinds.js';
import type { Attempt, Presented } from './attempt.js';
import { attemptIke, IKE_SIGNATURES, parseIkeIdentity, type IkePlan } from './ike/initiator.js';
import { attemptTls } from './tls/client.js';
import type { TlsPlan } from './tls/connection.js';

export const USUAL_PROBE_TIMEOUT = 10 * SECOND;
export const LONGEST_PROBE_TIMEOUT = HOUR;

/** The kinds of key that are tried in turn. A gateway may be set to take ECDSA of one size only. */
const KEYS = ['rsa-2048', 'ec-p256', 'ec-p384'] as const;

/** Those that a probe can sign with. Neither IKEv2 nor the TLS of Node 20 has ML-DSA. */
export const PROBE_KEYS = KEY_SPECS.filter((label) => {
  const shape = readKeyLabel(label);
  return shape && !KEY_KINDS[shape.type].outsideNode;
});

type IkeChoices = Pick<
  IkePlan,
  'identity' | 'peerIdentity' | 'proposal' | 'signature' | 'natPort' | 'localPort' | 'localAddress'
>;

export interface ProbeChoices
  extends IkeChoices, Pick<TlsPlan, 'serverName'>, Pick<SpecimenRequest, 'key' | 'subject'> {
  protocol: ProbeProtocol;
  /** How long to wait for each answer, in milliseconds. */
  timeout?: number;
  signal?: AbortSignal;
}

/** A way to authenticate. What is left out is left to the specimen's kind and the negotiation. */
export type Approach = Pick<ProbeChoices, 'key' | 'signature'>;

/** A specimen, and what came of presenting it. */
export interface Trial extends Attempt {
  specimen: SpecimenView;
  approach: Approach;
  /** By `performance.now()`. */
  endedAt: number;
  milliseconds: number;
}

export class Prober {
  constructor(
    private readonly address: Address,
    private readonly choices: ProbeChoices,
    /** The roots under which the device is asked for its certificate, as DER. */
    private readonly trustAnchors: Buffer[],
  ) {}

  async present(specimen: SpecimenView, approach: Approach): Promise<Trial> {
    const { address, choices, trustAnchors } = this;
    const { protocol, timeout = USUAL_PROBE_TIMEOUT } = choices;
    const plan = { ...choices, address, timeout, presented: presentedOf(specimen) };
    const startedAt = performance.now();
    const attempt = await (protocol === 'ike'
      ? attemptIke({ ...plan, trustAnchors, signature: approach.signature })
      : attemptTls(plan));
    const endedAt = performance.now();
    return { ...attempt, specimen, approach, endedAt, milliseconds: endedAt - startedAt };
  }

  /**
   * A device turns down a sound certificate too if it is set for another kind of key or signature,
   * and IKE does not say which it minded. So after `refusal` the other approaches are tried with sound
   * specimens, and all those trials are returned. If one was accepted, it is the last.
   */
  async tryOtherApproaches(
    refusal: Trial,
    soundSpecimen: (key: Approach['key']) => Promise<SpecimenView>,
  ): Promise<Trial[]> {
    const specimens = new Map([[refusal.specimen.key, refusal.specimen]]);
    const trials: Trial[] = [];
    for (const approach of this.approachesAfter(refusal)) {
      const specimen = specimens.get(approach.key) ?? (await soundSpecimen(approach.key));
      specimens.set(approach.key, specimen);
      const trial = await this.present(specimen, approach).catch(unlessUnsupported);
      if (!trial) continue;
      trials.push(trial);
      if (!this.isTurnedDown(trial)) break;
    }
    return trials;
  }

  /** Whether another kind of key or signature could have changed the result. */
  isTurnedDown({ result, negotiated }: Attempt): boolean {
    const hasBegun = Object.keys(negotiated).length > 0;
    return result === 'refused' || (result === 'noProposal' && hasBegun);
  }

  private approachesAfter({ specimen, negotiated }: Trial): (Approach & { key: string })[] {
    const { key: chosenKey, signature: chosenSignature } = this.choices;
    // TLS names no signature, and a gateway without RFC 7427 gets the older one whatever is asked for.
    const isFixed = chosenSignature ?? [undefined, 'classic'].includes(negotiated.signature);
    const signatures = IKE_SIGNATURES.filter((each) => !isFixed || each === negotiated.signature);
    return (chosenKey ? [chosenKey] : KEYS)
      .flatMap((key) =>
        (signatures.length > 0 ? signatures : [undefined]).map((signature) => ({ key, signature })),
      )
      .filter(({ key, signature }) => signature !== 'rfc7427-pss' || key.startsWith('rsa'))
      .filter(({ key, signature }) => key !== specimen.key || signature !== negotiated.signature);
  }
}

/** A gateway may answer a method that it does not know with an error that is no verdict. */
function unlessUnsupported(error: unknown): undefined {
  if (error instanceof PkilabError && error.code === 'unsupportedMessage') return undefined;
  throw error;
}

/** The names that a specimen needs, since a gateway refuses an identity that its certificate lacks. */
export function namesFor({
  identity,
  subject,
}: ProbeChoices): Pick<SpecimenRequest, 'subject' | 'dns' | 'email' | 'ip'> {
  if (identity === undefined) return { subject };
  const { type, value } = parseIkeIdentity(identity);
  return type === 'directory' ? { subject: subject ?? value } : { subject, [type]: [value] };
}

function presentedOf({ certificatePem, chainPem, keyPem, subjectDer }: SpecimenView): Presented {
  const [certificate = Buffer.alloc(0), ...chain] = readObjects(certificatePem + chainPem).map(
    ({ der }) => der,
  );
  return { certificate, chain, subject: subjectDer, key: createPrivateKey(keyPem) };
}

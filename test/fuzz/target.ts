import type { PublicKey } from '../../lib/pkix/keys.js';
import type { Cast } from './cast.js';
import type { HttpReply, HttpRequest } from './connection.js';
import type { Dice } from './dice.js';

/** What a target has to build one input with. */
export interface Workbench {
  cast: Cast;
  dice: Dice;
  /** The layer to damage. Undefined asks for a sound input that must be served. */
  layer: string | undefined;
  /** Wrap each layer in this before it is signed or encrypted. It damages only the chosen one. */
  at(layer: string, bytes: Buffer): Buffer;
  /** For a sound message that must come first. Its reply is judged as well. */
  send(input: Input): Promise<Reading>;
}

/** The certificate that an input has earned. */
export interface Entitlement {
  /** The key whose private half signed. */
  key: PublicKey;
  /** Where it is not the sender's to choose: in a renewal, or under an unchanged signature. */
  subject?: Buffer;
}

export interface Input extends HttpRequest {
  port: 'device' | 'admin';
  /** Without one, any certificate is wrongful. */
  entitlement?: Entitlement;
  /** Throws if the reply is unsound, or tells of a failure inside the server. */
  read(reply: HttpReply): Reading;
}

export interface Reading {
  /** `issued`, `answered`, or the refusal in the protocol's words. */
  outcome: string;
  certificate?: Buffer;
  reply?: Buffer;
}

export interface Target {
  name: string;
  /** Each layer's share of about 1,000 inputs. Together they keep a million to about 20 minutes. */
  layers: Record<string, number>;
  build(bench: Workbench): Promise<Input>;
}

/** It speaks no HTTP, and has sockets of its own. For IKE, the damaged inputs are replies to a probe. */
export interface ProbeTarget extends Omit<Target, 'build'> {
  /** Returns the outcome, and throws a finding. */
  probe(bench: Omit<Workbench, 'send'> & { ldapPort: number }): Promise<string>;
}

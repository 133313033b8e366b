import type {
  JunosChoices,
  JunosKey,
  JunosProtocol,
} from '../../../../lib/contract/junos-choices.js';
import type { AltName } from '../../../../lib/pkix/alt-names.js';
import type { Holder } from '../enrollees.js';
import type { CaProfile, Enrolling } from './profiles.js';
import type { Trigger } from './trigger.js';

export interface JunosDevice {
  name: string;
  subject: Buffer;
  altNames: AltName[];
  /** Its names stand in for those of any device that has a credential. */
  isExample?: boolean;
}

/** One certificate on an SRX, with every choice made. */
export interface Plan extends Enrolling {
  choices: JunosChoices;
  key: JunosKey;
  certificateId: string;
  issuer: CaProfile;
  /** The protocols that the SRX may have been set up for. One before 22.4 has no word for ACME. */
  protocols: JunosProtocol[];
  /** The names of the issuer's profiles for the other protocols, where those have others. */
  twins: string[];
  /** The CAs above the issuer, the root first. */
  above: CaProfile[];
  device: JunosDevice;
  trigger: Trigger;
  /** Throws for a device with no secret, which only ACME and files can do without. */
  holder(): Holder;
}

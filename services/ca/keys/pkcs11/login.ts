// When a PIN may be tried. A token locks itself after a few wrong ones, often three.
import { messageOf, type PkilabError } from '../../../../lib/base/errors.js';
import { DriverFailure, failedWith, type TokenFacts } from './messages.js';
import { tokenTrouble } from './troubles.js';

const WRONG_PIN = /^CKR_PIN_(INCORRECT|INVALID|LEN_RANGE|EXPIRED)$/;
/** These pass no judgement on the PIN. Any other may be a module's own way to refuse it. */
const NO_JUDGEMENT =
  /^(silent|ended|CKR_(DEVICE_.*|TOKEN_NOT_.*|SESSION_.*|HOST_MEMORY|PIN_LOCKED|USER_PIN_NOT_INITIALIZED))$/;

/** What this process has learned of the PINs of one token. */
export class Login {
  private readonly refusals = new Map<string, PkilabError>();
  private accepted: string | undefined;
  /** It was sent, and the token never said whether it was right. */
  private doubtful: string | undefined;

  constructor(
    private readonly label: string,
    private readonly source: { pin?(): string | undefined },
  ) {}

  /** Throws for one that the token has refused, so that no driver need be started. */
  readPin(): string | undefined {
    let pin: string | undefined;
    try {
      pin = this.source.pin?.();
    } catch (error) {
      throw tokenTrouble(this.label, 'needs a PIN, which cannot be read', messageOf(error));
    }
    const refusal = pin && this.refusals.get(pin);
    if (refusal) throw refusal;
    return pin;
  }

  async perform(
    { needsLogin, pinState }: TokenFacts,
    pin: string | undefined,
    send: (pin: string) => Promise<void>,
  ): Promise<void> {
    if (!pin) {
      if (!needsLogin) return;
      throw tokenTrouble(this.label, 'needs a PIN', 'Give it to the server in PKILAB_PKCS11_PIN.');
    }
    if (pinState === 'locked') throw new DriverFailure('CKR_PIN_LOCKED');
    // Each restart and each replica has a try of its own, so the last is left to a person.
    if (pinState === 'finalTry') throw this.tooRisky('has one try of its PIN left');
    if (pinState === 'missed' && pin === this.doubtful) throw this.tooRisky('counts a wrong PIN');

    this.doubtful = pin;
    try {
      await send(pin);
    } catch (failure) {
      if (!failedWith(failure, 'CKR_USER_ALREADY_LOGGED_IN')) throw this.judge(pin, failure);
    }
    this.accepted = pin;
    this.doubtful = undefined;
  }

  /** Returns what to throw. */
  private judge(pin: string, failure: unknown): unknown {
    if (!(failure instanceof DriverFailure)) return failure;
    const { reason, detail } = failure;
    const isWrong = WRONG_PIN.test(reason) || (pin !== this.accepted && !NO_JUDGEMENT.test(reason));
    if (!isWrong) return failure;
    const refusal = tokenTrouble(
      this.label,
      `has refused the PIN (${detail}), which is not tried again`,
      'Correct PKILAB_PKCS11_PIN and restart the server, or correct the file in PKILAB_PKCS11_PIN_FILE.',
    );
    this.refusals.set(pin, refusal);
    return refusal;
  }

  private tooRisky(condition: string): PkilabError {
    return tokenTrouble(
      this.label,
      `${condition}, so no login is risked`,
      'Check the PIN, and log in once with another program, such as pkcs11-tool --login.',
    );
  }
}

// The key and certificate that the HTTPS port shows, and how they are kept fresh.
import { X509Certificate, type KeyObject } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../../base/clock.js';
import { SECOND } from '../../base/duration.js';
import { explain, PkilabError, toPkilabError } from '../../base/errors.js';
import type { CaClient } from '../../contract/index.js';
import { generatePrivateKey } from '../../pkix/keys.js';
import { certificatePem } from '../../pkix/pem.js';
import { softwareSigner } from '../../pkix/signatures.js';
import type { Logger } from '../../runtime/log.js';
import type { KeyPair, KeyPairSource } from '../../tls/identity.js';

/** A connection waits for a new look at the source if the last one is older than this. */
const LOOK_EVERY = SECOND;
/** After this, a handshake goes on with the certificate in hand. */
const LONGEST_WAIT = 2 * SECOND;

/** Asks the CA whether the certificate will still do. Its keys never leave this process. */
export function certifiedByCa(ca: Pick<CaClient, 'certifyTlsPort'>): KeyPairSource {
  let held: { certificate: Buffer; key: KeyObject } | undefined;
  let spare: KeyObject | undefined;
  return async () => {
    const offered = spare ?? (await generatePrivateKey('ec-p256'));
    // If the answer is lost, the key may have been certified all the same.
    spare = undefined;
    const { certificate, chain } = await ca.certifyTlsPort({
      certificate: held?.certificate,
      spareKey: softwareSigner(offered).publicKey.spki,
    });
    if (held?.certificate.equals(certificate)) spare = offered;
    else held = { certificate, key: offered };
    return {
      cert: [certificate, ...chain].map(certificatePem).join(''),
      key: held.key.export({ type: 'pkcs8', format: 'pem' }).toString(),
    };
  };
}

/** It looks only when a device connects, so an idle port costs nothing and is never out of date. */
export class PortIdentity {
  private pair: KeyPair | undefined;
  private trouble: PkilabError | undefined;
  private lookedAt = -Infinity;
  private looking: { ended: Promise<void>; overdue: Promise<void> } | undefined;

  constructor(
    private readonly source: KeyPairSource,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {}

  /** The pair to show now, or why there is none. */
  async current(): Promise<KeyPair | PkilabError> {
    if (Math.abs(this.clock.now().getTime() - this.lookedAt) >= LOOK_EVERY) {
      this.looking ??= {
        ended: this.look(),
        overdue: sleep(LONGEST_WAIT, undefined, { ref: false }),
      };
      const { ended, overdue } = this.looking;
      await (this.pair ? Promise.race([ended, overdue]) : ended);
    }
    return this.pair ?? withoutCertificate(this.trouble);
  }

  private async look(): Promise<void> {
    try {
      const pair = await this.source();
      if (pair.cert !== this.pair?.cert) {
        const { serialNumber, validTo } = new X509Certificate(pair.cert);
        const serial = serialNumber.toLowerCase();
        this.log.info(`The HTTPS port shows certificate ${serial}, valid until ${validTo}.`);
        this.pair = pair;
      }
      this.trouble = undefined;
    } catch (thrown) {
      const error = toPkilabError(thrown);
      if (error.message !== this.trouble?.message) this.complain(error);
      this.trouble = error;
    } finally {
      this.lookedAt = this.clock.now().getTime();
      this.looking = undefined;
    }
  }

  private complain(error: PkilabError): void {
    if (this.pair) this.log.warn(`The HTTPS port keeps its certificate. ${explain(error)}`);
    else this.log.warn(explain(withoutCertificate(error)));
  }
}

function withoutCertificate(cause: PkilabError | undefined): PkilabError {
  const message = `The HTTPS port has no certificate, and closes every connection. ${cause?.message}`;
  return new PkilabError('unavailable', message, { hint: cause?.hint, layer: 'tls' });
}

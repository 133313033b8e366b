export interface Settings {
  at: Date;
  /** Apply what Juniper documents for an SRX, where that differs from RFC 5280. */
  junos: boolean;
  /** If there are any, one of them must hold for the chain. */
  policyOids: readonly string[];
}

/** The way out to the URLs in certificates. Both throw a PkilabError where no answer comes. */
export interface Network {
  get(url: string): Promise<Buffer>;
  postOcsp(url: string, request: Buffer): Promise<Buffer>;
}

/** A CRL or an answer made during the check is a little newer than the time of the check. */
const CLOCK_SKEW = 5 * 60_000;

export function isInFuture(time: Date, at: Date): boolean {
  return time.getTime() > at.getTime() + CLOCK_SKEW;
}

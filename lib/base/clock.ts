/** Time is injected, so that tests of expiry and triggers do not sleep. */
export interface Clock {
  now(): Date;
}

export const systemClock: Clock = { now: () => new Date() };

export function addTime(time: Date, milliseconds: number): Date {
  return new Date(time.getTime() + milliseconds);
}

/** Certificates, CRLs and OCSP carry no fractions of a second. */
export function wholeSeconds(time: Date): Date {
  return new Date(Math.floor(time.getTime() / 1000) * 1000);
}

/** Formats a time as RFC 3339, leaving out the fraction of a second if it is zero. */
export function formatTime(time: Date): string {
  return time.toISOString().replace('.000Z', 'Z');
}

export function formatOptionalTime(time: Date | null | undefined): string | undefined {
  return time ? formatTime(time) : undefined;
}

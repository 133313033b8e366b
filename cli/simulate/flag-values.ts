import { InvalidArgumentError } from 'commander';
import { canonicalIp, parseAddress, type Address } from '../../lib/base/address.js';
import { DAY, parseDuration } from '../../lib/base/duration.js';
import { isHttpUrl } from '../../simulator/http.js';

export function between(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export function timerDuration(text: string): number {
  if (parseDuration(text) <= DAY) return parseDuration(text);
  throw new InvalidArgumentError('Give at most 1d.');
}

export function durationText(text: string): string {
  parseDuration(text);
  return text;
}

export function httpUrl(text: string): string {
  if (isHttpUrl(text)) return text;
  throw new InvalidArgumentError('Give a URL that begins with http:// or https://.');
}

export function ipAddress(text: string): string {
  const address = canonicalIp(text);
  if (address) return address;
  throw new InvalidArgumentError('Give an IP address.');
}

export function listeningAddress(text: string): Address {
  const address = parseAddress(text);
  return { ...address, host: ipAddress(address.host) };
}

export function deviceName(text: string): string {
  if (/^[A-Za-z0-9][A-Za-z0-9.-]{0,55}$/.test(text)) return text;
  throw new InvalidArgumentError('Give up to 56 letters, digits, "." or "-".');
}

export function fingerprint(text: string): string {
  const hex = text.replace(/[:\s]/g, '').toLowerCase();
  if (/^[0-9a-f]+$/.test(hex) && [32, 40, 64].includes(hex.length)) return hex;
  throw new InvalidArgumentError('Give 16, 20 or 32 bytes in hex.');
}

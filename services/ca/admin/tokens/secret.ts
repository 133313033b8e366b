import { randomBytes } from 'node:crypto';

/** 192 random bits. The prefix lets people and secret scanners tell what they have found. */
export function generateToken(): string {
  return `pkilab_${randomBytes(24).toString('hex')}`;
}

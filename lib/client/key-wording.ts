// What commands say of keys that are in PKCS#11 tokens, and so beyond their reach.

export function keyStays(authority: string, keyUri: string): string {
  return `The key of "${authority}" stays in its token, until you destroy it there: ${keyUri}`;
}

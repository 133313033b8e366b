export function toPem(label: string, bytes: Buffer): string {
  const lines = bytes.toString('base64').replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}

export function certificatePem(bytes: Buffer): string {
  return toPem('CERTIFICATE', bytes);
}

import type { FileView } from '../../lib/contract/certificates.js';
import type { Json } from './routes.js';

export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

export function saveFile({ fileName, content }: Omit<Json<FileView>, 'contentType'>): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(
    new Blob([fromBase64(content)], { type: 'application/octet-stream' }),
  );
  link.download = fileName;
  link.click();
  URL.revokeObjectURL(link.href);
}

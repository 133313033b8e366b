import type { Authority, Catalog } from '../../../lib/store/catalog.js';

/** CAs made elsewhere often count their serials from 1, so two of one name may share some. */
export function sharedNameWarnings(catalog: Catalog, authority: Authority): string[] {
  const namesakes = catalog.namesakes(authority);
  const hasCrl = [authority, ...namesakes].some(({ purpose }) => purpose === 'issuing');
  if (namesakes.length === 0 || !hasCrl) return [];
  const names = namesakes.map(({ name }) => `"${name}"`).join(', ');
  return [
    `It has the same subject as ${names}, so each CRL of that name lists what any of them has ` +
      'revoked. Where two have used the same serial, revoking one certificate lists both.',
  ];
}

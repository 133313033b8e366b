import { PkilabError } from '../../../lib/base/errors.js';
import { canonicalPath } from '../../../lib/runtime/url-paths.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';

/** A download names nothing but its path, so a path can lead to only one authority's CRL. */
export function checkCrlPathsAreFree({ authorities }: Catalog, authority: Authority): void {
  const others = authorities.filter(({ id }) => id !== authority.id);
  for (const path of authority.settings.crl.extraPaths) {
    const holder = others.find(({ name, settings }) =>
      [`/crl/${name}.crl`, ...settings.crl.extraPaths]
        .map(canonicalPath)
        .includes(canonicalPath(path)),
    );
    if (holder) {
      throw new PkilabError('conflict', `The CRL of "${holder.name}" is served at ${path}.`, {
        hint: 'Choose another path, or take this one from that authority first.',
      });
    }
  }
}

import type { Lab } from '../support/lab.js';

/** In PEM. `name` is an authority's, with `.delta` added for its delta CRL. */
export async function downloadCrl(lab: Lab, name: string) {
  const response = await fetch(`${lab.url}/crl/${name}.pem`);
  if (!response.ok) throw new Error(`The CRL of ${name}: ${await response.text()}`);
  return response.text();
}

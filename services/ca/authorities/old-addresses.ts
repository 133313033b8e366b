// A certificate keeps the URLs that it was issued with. After a change of the public URL they may
// lead nowhere, and a peer that checks revocation then refuses it.
import { counted } from '../../../lib/base/wording.js';
import { formatSerial } from '../../../lib/pkix/serials.js';
import {
  findCertificatesElsewhere,
  outdateCrlWithout,
  type CertificatesAtAddress,
} from '../../../lib/store/addresses.js';
import type { Authority, Catalog } from '../../../lib/store/catalog.js';
import type { Ca } from '../context.js';
import { caCertificatesOf } from '../issuance/ca-certificates.js';
import { authorityUrls, locationsOf } from '../issuance/locations.js';
import { usableAuthorityIds } from '../issuance/usability.js';
import { crlUrl } from '../revocation/crl/issue.js';

/** For each old address, one warning that names it, and one for each thing to mend. */
export async function addressWarnings(ca: Ca, catalog: Catalog): Promise<string[]> {
  const found = await findStranded(ca, catalog);
  return [...new Set(found.map(({ address }) => address))].flatMap((address) => [
    `Certificates in use have their CRL, OCSP and issuer URLs at ${address}, but the public URL ` +
      `is now ${ca.publicUrl}. Go back to the old --public-url and --port, keep an old port open with ` +
      '--extra-port, or replace them as follows.',
    ...found.filter((each) => each.address === address).map((each) => remedyFor(catalog, each)),
  ]);
}

async function findStranded(ca: Ca, catalog: Catalog): Promise<CertificatesAtAddress[]> {
  const now = ca.clock.now();
  const usable = usableAuthorityIds(catalog, now);
  const found: CertificatesAtAddress[] = [];
  for (const issuer of catalog.authorities) {
    if (issuer.purpose !== 'issuing' || !usable.includes(issuer.id)) continue;
    const { crl, ocsp, certificate } = authorityUrls('', issuer.name);
    // An extra URL with our own path is the operator's word that an old address still leads here.
    const liveUrls = locationsOf(ca.publicUrl, issuer).crl.filter((url) => url.endsWith(crl));
    const paths = { crl, ocsp, certificate };
    found.push(...(await findCertificatesElsewhere(ca.database, issuer, paths, liveUrls, now)));
  }
  return found.filter((each) => !ca.address.answersAt(each.address) && !isReplaced(catalog, each));
}

/** The authority here that a CA certificate is for, if there is one. */
function subjectOf(catalog: Catalog, found: CertificatesAtAddress): Authority | undefined {
  const stored = catalog.keyCertificates.find(({ id }) => id === found.caCertificateId);
  return (
    stored &&
    catalog.authorities.find(({ certificate }) =>
      certificate?.publicKey.hash.equals(stored.keyHash),
    )
  );
}

/** A renewal may have come from the successor of the parent that issued it. */
function isReplaced(catalog: Catalog, found: CertificatesAtAddress): boolean {
  const subject = subjectOf(catalog, found);
  if (!subject) return false;
  return caCertificatesOf(catalog, subject).some(
    ({ serial, role }) => role === 'earlier' && found.serial?.equals(serial),
  );
}

function remedyFor(catalog: Catalog, found: CertificatesAtAddress): string {
  const { address, count, serial } = found;
  const issuer = catalog.authorityById(found.authorityId).name;
  const subject = subjectOf(catalog, found);
  if (subject && subject.certificateId === found.caCertificateId) {
    return (
      `The certificate of the authority "${subject.name}" points to ${address}. ` +
      `Run "pkilab ca renew ${subject.name}", and load the new one on the devices that hold it.`
    );
  }
  if (serial) {
    const hex = formatSerial(serial);
    return (
      `The CA certificate ${hex} from "${issuer}" points to ${address}. Sign or cross-certify ` +
      `that CA again, then run: pkilab cert revoke ${hex} --reason superseded`
    );
  }
  const points = `${count === 1 ? 'points' : 'point'} to ${address}`;
  return found.ofDevices
    ? `${counted(count, 'device certificate')} from "${issuer}" ${points}. ` +
        'Give each device the URLs that "pkilab junos DEVICE" prints, and have it renew.'
    : `${counted(count, 'certificate')} that "${issuer}" issued by hand ${points}. ` +
        'Issue each again, and revoke the old one with: pkilab cert revoke SERIAL --reason superseded';
}

/** A complete CRL tells where its deltas are, and may otherwise go unreplaced for days. */
export async function outdateMovedCrls(ca: Ca): Promise<void> {
  for (const { id, name, settings } of (await ca.catalog()).authorities) {
    if (!settings.crl.delta) continue;
    await outdateCrlWithout(ca.database, id, crlUrl(ca.publicUrl, name, 'delta'));
  }
}

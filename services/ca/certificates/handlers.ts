import { addTime } from '../../../lib/base/clock.js';
import { parseDuration } from '../../../lib/base/duration.js';
import type { certificatesApi, CertificateView } from '../../../lib/contract/certificates.js';
import type { Handlers, RequestOf } from '../../../lib/contract/operation.js';
import { verifyCertificateRequest } from '../../../lib/pkix/certificate-request.js';
import { readCertificateRequestFile } from '../../../lib/pkix/files.js';
import type { RevocationReason } from '../../../lib/pkix/revocation-reasons.js';
import { parseSerial } from '../../../lib/pkix/serials.js';
import { searchCertificates } from '../../../lib/store/certificate-search.js';
import type { CertificateRow } from '../../../lib/store/certificates.js';
import { findSerials, lockSerials } from '../../../lib/store/imported-certificates.js';
import { pageById } from '../../../lib/store/pages.js';
import { findSpecimenIssuer, withThrowawayCas } from '../../../lib/store/specimens.js';
import { catalogWith, change, type Ca, type Change } from '../context.js';
import { importCertificates } from '../imported/certificates.js';
import { issueEndEntity } from '../issuance/issue.js';
import { usableAuthorityIds } from '../issuance/usability.js';
import { revoke } from '../revocation/revoke.js';
import { revokeSerial } from '../revocation/serials.js';
import { certificateNamed } from './find.js';
import { searchHeldCas, type HeldCa } from './held-cas.js';
import { statusNotices } from './notices.js';
import { decodedSerial, serialNotices, serialView } from './serial-view.js';
import { certificateView, decodedCertificate } from './view.js';

type Search = RequestOf<typeof certificatesApi.operations.searchCertificates>;

export function certificatesHandlers(ca: Ca): Handlers<typeof certificatesApi> {
  return {
    async issueCertificate({ authority, csr, profile, lifetime }, call) {
      const request = readCertificateRequestFile(csr);
      const { subject, altNames, publicKey } = request;
      const digest = verifyCertificateRequest(request);
      const template = { subject, altNames, publicKey, digest, profile, lifetime };
      return change(ca, call.actor, async (each) => {
        const row = await issueEndEntity(each, each.catalog.authority(authority), template);
        return certificateView(row, each.catalog, each.now);
      });
    },

    importCertificates: (request, call) => importCertificates(ca, call.actor, request),

    async getCertificate(which) {
      const catalog = await catalogWith(ca, which.authority);
      const row = await certificateNamed(ca.database, catalog, which);
      const now = ca.clock.now();
      return 'der' in row
        ? decodedCertificate(row, catalog, now)
        : decodedSerial(row, catalog, now);
    },

    listCertificates: (request) => search(ca, request),
    searchCertificates: (request) => search(ca, request),

    revokeCertificate: ({ reason = 'unspecified', invalidSince, ...which }, call) =>
      change(ca, call.actor, (each) => setStatus(each, which, reason, optionalDate(invalidSince))),

    releaseCertificate: (which, call) =>
      change(ca, call.actor, (each) => setStatus(each, which, 'removeFromCRL')),
  };
}

async function setStatus(
  change: Change,
  which: { authority: string; serial: string },
  reason: RevocationReason,
  invalidSince?: Date,
): Promise<CertificateView> {
  const { tx, now } = change;
  const catalog = await withThrowawayCas(tx, change.catalog, which.authority);
  const row = await certificateNamed(tx, catalog, which);
  if ('der' in row) return withNotices(change, await revoke(change, row, reason, invalidSince));

  const [locked] = await lockSerials(tx, row.authorityId, [row.serial]);
  // Its certificate has come meanwhile.
  if (!locked) return setStatus(change, which, reason, invalidSince);
  const changed = await revokeSerial(change, locked, reason, invalidSince);
  return { ...serialView(changed, catalog, now), notices: serialNotices(changed) };
}

async function withNotices(change: Change, row: CertificateRow): Promise<CertificateView> {
  const catalog = await withThrowawayCas(change.tx, change.catalog, row.authorityId);
  const view = certificateView(row, catalog, change.now);
  return { ...view, notices: await statusNotices(change, row) };
}

async function search(ca: Ca, { authority, expiresWithin, ...request }: Search) {
  const serial = request.serial === undefined ? undefined : parseSerial(request.serial);
  const specimenIssuer = serial && (await findSpecimenIssuer(ca.database, serial));
  const catalog = await catalogWith(ca, specimenIssuer);
  const now = ca.clock.now();
  const authorities =
    authority === undefined
      ? catalog.authorities.filter(({ purpose }) => purpose !== 'internal')
      : [catalog.authority(authority)];
  const within =
    expiresWithin === undefined ? undefined : addTime(now, parseDuration(expiresWithin));

  const criteria = {
    ...request,
    authorityIds: authorities.map(({ id }) => id),
    usableAuthorityIds: request.usable === undefined ? [] : usableAuthorityIds(catalog, now),
    serial,
    expiresAfter: strictest(Math.max, optionalDate(request.expiresAfter), within && now),
    expiresBefore: strictest(Math.min, optionalDate(request.expiresBefore), within),
  };
  const held = searchHeldCas(catalog, criteria, now);
  const { rows, nextPageToken } = await pageById<HeldCa | CertificateRow>(
    request,
    async (beforeId, limit) => [
      ...held.filter(({ id }) => id < beforeId),
      ...(await searchCertificates(ca.database, criteria, { beforeId, limit }, now)),
    ],
  );
  const certificates = rows.map((row) =>
    'view' in row ? row.view : certificateView(row, catalog, now),
  );
  if (serial && isBySerialAlone({ expiresWithin, ...request })) {
    const ids = authorities.filter(({ purpose }) => purpose === 'issuing').map(({ id }) => id);
    const views = (await findSerials(ca.database, ids, serial)).map((row) =>
      serialView(row, catalog, now),
    );
    certificates.push(...views.filter(({ status }) => status === (request.status ?? status)));
  }
  return { certificates, nextPageToken };
}

/** Too little is known of an imported serial to match it with anything but a status. */
function isBySerialAlone(search: Search): boolean {
  const { name, device, usable, expiresBefore, expiresAfter, expiresWithin, pageToken } = search;
  const others = [name, device, usable, expiresBefore, expiresAfter, expiresWithin];
  return !pageToken && others.every((filter) => filter === undefined);
}

function optionalDate(text: string | undefined): Date | undefined {
  return text === undefined ? undefined : new Date(text);
}

function strictest(choose: typeof Math.min, a?: Date, b?: Date): Date | undefined {
  return a && b ? new Date(choose(a.getTime(), b.getTime())) : (a ?? b);
}

// A client may show a certificate, a password or both, at either operation. This chooses the one
// that the enrollment goes by. docs/est.md has the same rules as a table.
import { explain, PkilabError, toPkilabError } from '../../../../lib/base/errors.js';
import type { EstEnrollment } from '../../../../lib/contract/est.js';
import { parseCertificate, type Certificate } from '../../../../lib/pkix/certificate.js';
import { pathToAnchor } from '../../../../lib/pkix/cmp/trust-anchors.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { formatSerial } from '../../../../lib/pkix/serials.js';
import type { Authority } from '../../../../lib/store/catalog.js';
import { getCertificate } from '../../../../lib/store/certificates.js';
import { findDeviceById } from '../../../../lib/store/devices.js';
import type { Change } from '../../context.js';
import {
  describeNames,
  findNamesakes,
  hasSameNames,
  keepsNames,
  matchDevice,
  type Names,
} from '../../devices/identity.js';
import { enrollingAuthority } from '../../devices/references.js';
import { trustAnchorsOf } from '../../devices/trust-anchors.js';
import {
  readPresented,
  refuseDisowned,
  refuseRevoked,
  signerAmongOurs,
} from '../../enrollment/certificates.js';
import { refuseDisabled } from '../../enrollment/check.js';
import type { Authorization, SecretAuthorization } from '../../enrollment/types.js';
import { checkBasic } from './basic.js';

export interface Chosen {
  authorization: Authorization;
  /** In words, for the exchange log. */
  authorizedBy: string;
}

/**
 * A client that shows a stranger's certificate at a first enrollment may only be waiting to be asked
 * for its password. So this is no failed attempt of its device.
 */
export class PasswordWanted extends PkilabError {}

export async function chooseAuthorization(
  change: Change,
  request: EstEnrollment,
  asked: Names,
): Promise<Chosen> {
  const { catalog } = change;
  const { basic } = request;
  const issuer = catalog.issuerFor(enrollingAuthority(catalog, request.authority));
  const isRenewal = request.operation === 'simplereenroll';
  const byPassword = () => chooseSecret(change, issuer, request, asked);

  const [certificate, ...intermediates] = readClientCertificates(request);
  if (!certificate) return byPassword();
  const { der, serial, subject } = certificate;
  const byCertificate: Chosen = {
    authorization: { kind: 'certificate', der },
    authorizedBy: `client certificate ${formatSerial(serial)}`,
  };
  const anchors = trustAnchorsOf(issuer, 'est');
  if (isRenewal && !basic && anchors.length === 0) return byCertificate;

  const presented = await readPresented(change, der);
  const { row, unrecorded } = presented;
  // Enrollment has this one recorded, and the choice is then made again.
  if (unrecorded && !unrecorded.obstacle) return byCertificate;
  const signer = signerAmongOurs(change, issuer, presented);
  if (!(signer instanceof PkilabError)) {
    // The password is not looked at, since devices resend theirs long after it was spent or changed.
    if (isRenewal || !basic || keepsNames(asked, certificate)) return byCertificate;
    refuseRevoked(catalog, signer);
    refuseDisowned(signer);
    if (signer.deviceId !== null) refuseDisabled(await findDeviceById(change.tx, signer.deviceId));
    return byPassword();
  }

  if (basic) {
    const { authorization: otherwise, authorizedBy } = await byPassword();
    return { authorization: { kind: 'certificate', der, otherwise }, authorizedBy };
  }
  // At either operation, since strongSwan sends simplereenroll whenever it has a certificate.
  const isOfIssuer = row && catalog.lineageIds(issuer).includes(row.authorityId);
  if (!isOfIssuer && pathToAnchor(certificate, intermediates, anchors)) {
    return {
      authorization: { kind: 'outsideCertificate', der, intermediates },
      authorizedBy: `outside certificate "${formatName(subject)}"`,
    };
  }
  // Enrollment refuses it, and tells of a revocation before anything else.
  if (isRenewal || row || unrecorded) return byCertificate;
  throw new PasswordWanted('signerUntrusted', signer.message, {
    hint: 'Enroll with a user name and password. For a factory certificate, add its CA to est.trustAnchors.',
  });
}

/** One that cannot be read authorizes nothing, and need not stand in a password's way. */
function readClientCertificates({ clientCertificates, basic }: EstEnrollment): Certificate[] {
  const certificates: Certificate[] = [];
  try {
    for (const der of clientCertificates) certificates.push(parseCertificate(der));
  } catch (error) {
    if (basic || certificates.length > 0) return certificates;
    const message = `The client's certificate cannot be used. ${explain(toPkilabError(error))}`;
    throw new PasswordWanted('signerUntrusted', message, {
      hint: 'Enroll with a user name and password.',
    });
  }
  return certificates;
}

async function chooseSecret(
  change: Change,
  issuer: Authority,
  { basic, operation, source }: EstEnrollment,
  asked: Names,
): Promise<Chosen & { authorization: SecretAuthorization }> {
  if (!basic) {
    throw new PasswordWanted('badSecret', 'The client sent no password and no certificate.');
  }
  const authorization = await checkBasic(change, issuer, basic, source);
  if (operation === 'simplereenroll') await requireRenewal(change, issuer, asked);
  const { reference } = authorization;
  return { authorization, authorizedBy: reference ? `the secret of "${reference}"` : 'a secret' };
}

/** RFC 7030 §4.2.2. Otherwise a renewal that changed names would pass, as a new device's first enrollment. */
async function requireRenewal(
  { tx, catalog }: Change,
  issuer: Authority,
  asked: Names,
): Promise<void> {
  const namesakes = await findNamesakes(tx, catalog, issuer, asked);
  const device = matchDevice(namesakes, asked);
  const current = device?.current && (await getCertificate(tx, device.current.id));
  if (current && hasSameNames(parseCertificate(current.der), asked)) return;
  throw new PkilabError(
    'nameChanged',
    `A renewal cannot change names, and no device has a certificate for ${describeNames(asked)}.`,
    {
      hint: "Ask for the names of the device's certificate, or enroll afresh with simpleenroll.",
      device: (device ?? (namesakes.length === 1 ? namesakes[0] : undefined))?.name,
    },
  );
}

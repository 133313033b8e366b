// Importing, showing and removing the RA of a CA that was taken over.
import { formatTime } from '../../../../lib/base/clock.js';
import { PkilabError } from '../../../../lib/base/errors.js';
import type { ImportedRas, importedRasApi } from '../../../../lib/contract/imported-ras.js';
import type { Handlers } from '../../../../lib/contract/operation.js';
import { isIssuerOf, type Certificate } from '../../../../lib/pkix/certificate.js';
import type { KeyMaterial } from '../../../../lib/pkix/key-files/read.js';
import type { PrivateKey } from '../../../../lib/pkix/key-kinds.js';
import { PublicKey } from '../../../../lib/pkix/keys.js';
import { formatName } from '../../../../lib/pkix/names.js';
import { certificatePem } from '../../../../lib/pkix/pem.js';
import { formatSerial, parseSerial } from '../../../../lib/pkix/serials.js';
import { deleteImportedRa, insertImportedRa } from '../../../../lib/store/agents.js';
import {
  certificatesHeldBy,
  type Authority,
  type Catalog,
  type ImportedRa,
} from '../../../../lib/store/catalog.js';
import type { Sql } from '../../../../lib/store/database.js';
import { pauseIssuance } from '../../../../lib/store/locks.js';
import { readCaFiles } from '../../authorities/key-files.js';
import { audit, change, lockCatalog, reloadCatalog, type Ca, type Change } from '../../context.js';
import { recordImportedRas } from '../../imported/ras.js';
import { checkKeyAllowed } from '../../issuance/policy-keys.js';
import { addressed } from './authority.js';
import { describeRa, mayDecrypt, maySign, replySignerFor, standingOf } from './imported-ra.js';

export function importedRasHandlers(ca: Ca): Handlers<typeof importedRasApi> {
  return {
    async importRa(request, call) {
      const pairs = pairsIn(await readCaFiles(request));
      return change(ca, call.actor, (each) => importRa(each, request.name, pairs));
    },

    async getImportedRas({ name }) {
      return viewOf(ca.database, await ca.catalog(), name, ca.clock.now());
    },

    removeImportedRa: ({ name, serial }, call) =>
      change(ca, call.actor, (each) => removeRa(each, name, parseSerial(serial))),
  };
}

interface Pair {
  certificate: Certificate;
  privateKey: PrivateKey;
}

/** Each certificate that has its key in the files. The others are the chain. */
function pairsIn({ certificates, privateKeys }: KeyMaterial): Pair[] {
  if (privateKeys.length === 0) {
    throw new PkilabError('invalidArgument', 'The files hold no private key.', {
      hint: "Give each of the RA's certificates with its key, or as a PKCS#12 file that has both.",
    });
  }
  return privateKeys.flatMap((privateKey) => {
    const key = PublicKey.of(privateKey);
    const own = certificates.filter(({ publicKey }) => publicKey.equals(key));
    if (own.length > 0) return own.map((certificate) => ({ certificate, privateKey }));
    const message = `No certificate in the files matches the ${key.label} private key.`;
    throw new PkilabError('invalidArgument', message, {
      hint: 'Give the RA certificate too, since devices name it by its issuer and serial.',
    });
  });
}

async function importRa(change: Change, name: string, pairs: Pair[]): Promise<ImportedRas> {
  await lockCatalog(change);
  pauseIssuance(change.tx);
  for (const { certificate, privateKey } of pairs) {
    const named = addressed(change.catalog, { authority: name });
    checkIsRa(change.catalog, certificate);
    const authority = authorityServedBy(change.catalog, named, certificate);
    const known = importedRasOf(change.catalog, named);
    if (known.some((each) => each.certificate.der.equals(certificate.der))) continue;

    const { handle: sealedKey } = await change.keys.import(privateKey);
    const ra = { authorityId: authority.id, sealedKey, certificate, importedAt: change.now };
    await insertImportedRa(change.tx, ra);
    audit(change, 'ra.import', authority.name, describeRa(ra));
    await reloadCatalog(change);
  }
  await recordImportedRas(change);
  return viewOf(change.tx, change.catalog, name, change.now);
}

function checkIsRa(catalog: Catalog, certificate: Certificate): void {
  const { publicKey, subject } = certificate;
  const refusal = (problem: string, hint: string) =>
    new PkilabError('keyNotAllowed', `"${formatName(subject)}" ${problem}.`, { hint });
  const whichFiles = "Give the certificates that the old server sent with the CA's in GetCACert.";

  if (catalog.isCaKey(publicKey.hash)) {
    throw refusal(
      'is a CA, and not its RA',
      "Leave its key out. An authority's own key is served already.",
    );
  }
  if (!publicKey.canEncrypt) {
    throw refusal(`has a key that is ${publicKey.kind.name}, and a SCEP RA's is RSA`, whichFiles);
  }
  if (!maySign({ certificate }) && !mayDecrypt({ certificate })) {
    throw refusal('has neither digitalSignature nor keyEncipherment', whichFiles);
  }
  checkKeyAllowed(publicKey);
}

/** After a rollover either name will do, and the RA goes with the CA that it served. */
function authorityServedBy(catalog: Catalog, named: Authority, ra: Certificate): Authority {
  const line = catalog.lineage(named);
  const signed = (issuer: Certificate | undefined) => issuer && isIssuerOf(ra, issuer);
  const found =
    line.find(({ certificate }) => signed(certificate)) ??
    line.find((each) => catalog.ancestry(each).flatMap(certificatesHeldBy).some(signed));
  if (found) return found;
  throw new PkilabError(
    'invalidArgument',
    `"${formatName(ra.subject)}" was issued by "${formatName(ra.issuer)}", and not by the key ` +
      `of "${named.name}" or of a CA above it.`,
    {
      hint:
        'Name the authority that this RA served. If its issuer is above that one and is missing ' +
        `here, add it first: pkilab ca install ${named.name} FILE`,
    },
  );
}

async function removeRa(change: Change, name: string, serial: Buffer): Promise<ImportedRas> {
  await lockCatalog(change);
  const authority = change.catalog.authority(name);
  const found = importedRasOf(change.catalog, authority).filter(({ certificate }) =>
    certificate.serial.equals(serial),
  );
  if (found.length === 0) {
    const message = `"${name}" has no imported RA certificate ${formatSerial(serial)}.`;
    throw new PkilabError('notFound', message, {
      hint: `See them with: pkilab ca show-ra ${name}`,
    });
  }
  for (const ra of found) {
    await deleteImportedRa(change.tx, ra);
    audit(change, 'ra.remove', name, describeRa(ra));
  }
  await reloadCatalog(change);
  const view = await viewOf(change.tx, change.catalog, name, change.now);
  const notice =
    `Removing certificate ${formatSerial(serial)} does not revoke it. Revoke it too, so that ` +
    'whoever has its key cannot use it.';
  return { ...view, warnings: [notice, ...view.warnings] };
}

function importedRasOf(catalog: Catalog, authority: Authority): ImportedRa[] {
  const line = catalog.lineageIds(authority);
  return catalog.importedRas.filter(({ authorityId }) => line.includes(authorityId));
}

async function viewOf(sql: Sql, catalog: Catalog, name: string, now: Date): Promise<ImportedRas> {
  const ras = importedRasOf(catalog, catalog.authority(name));
  const view: ImportedRas = { certificates: [], warnings: [] };
  for (const ra of ras) {
    const { serial, subject, issuer, notAfter, der } = ra.certificate;
    const { isRevoked, refusal, warnings } = await standingOf(sql, catalog, ra, now);
    const signer = replySignerFor(catalog, ra);
    const byDate = notAfter < now ? 'expired' : 'valid';
    view.certificates.push({
      authority: catalog.authorityById(ra.authorityId).name,
      serial: formatSerial(serial),
      subject: formatName(subject),
      issuer: formatName(issuer),
      signs: maySign(ra),
      decrypts: mayDecrypt(ra),
      status: isRevoked ? 'revoked' : byDate,
      notAfter: formatTime(notAfter),
      replySigner: signer && formatSerial(signer.certificate.serial),
      pem: certificatePem(der),
    });
    view.warnings.push(...(refusal ? [refusal] : warnings));
  }
  if (ras.length > 0 && !ras.some(mayDecrypt)) {
    view.warnings.push(
      'None of them is for encryption. Add the certificate that devices encrypt to, with its ' +
        `key: pkilab ca import-ra ${name} FILE`,
    );
  }
  return { ...view, warnings: [...new Set(view.warnings)] };
}

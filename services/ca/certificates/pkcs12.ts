import { randomBytes } from 'node:crypto';
import type { FileView } from '../../../lib/contract/certificates.js';
import type { exportsApi } from '../../../lib/contract/exports.js';
import type { RequestOf, ResponseOf } from '../../../lib/contract/operation.js';
import { altNamesFromLists, encodeAltNames } from '../../../lib/pkix/alt-names.js';
import { parseCertificate } from '../../../lib/pkix/certificate.js';
import { encodePkcs12 } from '../../../lib/pkix/key-files/pkcs12-writer.js';
import { encryptPrivateKey, privateKeyPem } from '../../../lib/pkix/key-files/private-keys.js';
import { DEFAULT_KEY, type PrivateKey } from '../../../lib/pkix/key-kinds.js';
import { generatePrivateKey, PublicKey } from '../../../lib/pkix/keys.js';
import { parseNameText } from '../../../lib/pkix/name-text.js';
import { toPem } from '../../../lib/pkix/pem.js';
import { audit, change, type Ca } from '../context.js';
import { issueEndEntity } from '../issuance/issue.js';
import { certificateFile, fileStemOf, shortNameOf } from './files.js';
import { certificateView } from './view.js';

type GeneratePkcs12 = typeof exportsApi.operations.generatePkcs12;

/** The key lives in this call alone: it is neither stored nor logged, and nor is the password. */
export async function generatePkcs12(
  ca: Ca,
  actor: string,
  request: RequestOf<GeneratePkcs12>,
): Promise<ResponseOf<GeneratePkcs12>> {
  const { profile, lifetime, format, legacy, password = randomPassword() } = request;
  const subject = parseNameText(request.subject);
  const altNames = encodeAltNames(altNamesFromLists(request));
  const privateKey = await generatePrivateKey(request.key ?? DEFAULT_KEY);
  const template = { subject, altNames, publicKey: PublicKey.of(privateKey), profile, lifetime };

  // The file is made before the commit, so that no certificate is left without its key.
  return change(ca, actor, async (each) => {
    const { catalog, now } = each;
    const row = await issueEndEntity(each, catalog.authority(request.authority), template);
    const view = certificateView(row, catalog, now);
    audit(each, 'certificate.generateKey', `${view.authority}/${view.serial}`, view.key);

    const certificate = parseCertificate(row.der);
    if (format === 'pem') {
      const stem = fileStemOf(certificate);
      const keyFile = await keyAsPem(stem, privateKey, request);
      return { certificate: view, file: certificateFile(stem, [row.der], {}), keyFile };
    }
    const identity = {
      privateKey,
      certificate: row.der,
      chain: catalog.chain(catalog.authorityById(row.authorityId)),
      friendlyName: shortNameOf(certificate),
    };
    return {
      certificate: view,
      file: {
        fileName: `${fileStemOf(certificate)}.p12`,
        contentType: 'application/x-pkcs12',
        content: await encodePkcs12(identity, password, legacy ? 'legacy' : 'modern'),
      },
      password: request.password === undefined ? password : undefined,
    };
  });
}

async function keyAsPem(
  stem: string,
  key: PrivateKey,
  { password, legacy }: RequestOf<GeneratePkcs12>,
): Promise<FileView> {
  const protection = legacy ? 'legacy' : 'modern';
  const pem =
    password === undefined
      ? privateKeyPem(key)
      : toPem('ENCRYPTED PRIVATE KEY', await encryptPrivateKey(key, password, protection));
  return {
    fileName: `${stem}.key`,
    contentType: 'application/x-pem-file',
    content: Buffer.from(pem),
  };
}

/** 96 bits in hex, which a phone's keyboard can type and no shell takes for an option. */
function randomPassword(): string {
  return randomBytes(12).toString('hex');
}
